"""tsm-run in an install that is not where it was configured to be."""
import pytest

from installed import only, run


def test_the_launcher_finds_its_stand_ins_and_no_other_program_does(staged, user_env, tmp_path):
    launcher = next(staged.rglob("bin/tsm-run"), None)
    if launcher is None:
        pytest.skip("built without the launcher")
    stand_in = only(staged, "librubberband.so.2")
    assert stand_in.parent.parts[-2:] == ("tsm-run", "rubberband")
    env = user_env | {"XDG_CACHE_HOME": str(tmp_path), "GST_PLUGIN_PATH": "",
                      "GST_PLUGIN_SYSTEM_PATH": str(only(staged, "libgsttsm.so").parent)}
    assert str(stand_in.parent.resolve()) in run(launcher, "sh", "-c", 'ldd "$(command -v mpv)"', env=env)
    assert "GstTsmScaletempo" in run(launcher, "gst-inspect-1.0", "scaletempo", env=env)
