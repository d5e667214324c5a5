"""What users of the installed project, and of the project as a subproject, rely on."""
import json
import os
import shutil

import pytest

from installed import ROOT, documented, only, run


def test_the_installed_plugin_and_command_run(staged, tmp_path):
    env = os.environ | {"LD_LIBRARY_PATH": str(only(staged, "libtsmdsp.so.0").parent),
                        "GST_PLUGIN_PATH": "", "GST_PLUGIN_SYSTEM_PATH": str(only(staged, "libgsttsm.so").parent),
                        "GST_REGISTRY": str(tmp_path / "registry")}
    listing = run("gst-inspect-1.0", "tsm", env=env)
    for element in "tsmstretch", "retime", "pitchshift", "denoise", "declick":
        assert f"  {element}: " in listing
    assert "--fps" in run(only(staged, "tsm-conform"), "--help", env=env)
    assert only(staged, "tsm-conform.1").parent.name == "man1"
    assert only(staged, "GstTsmStretch.prs").parent.name == "presets"


def test_the_installed_ladspa_plugin_is_where_hosts_look(staged, user_env):
    plugin = only(staged, "tsm_ladspa.so")
    assert plugin.parent.parts[-2:] == ("lib", "ladspa")
    assert run("analyseplugin", "-l", plugin, env=user_env).count("tsm_") == 8
    assert run("nm", "--dynamic", "--defined-only", plugin).count(" T ") == 1


@pytest.mark.parametrize("prefix, folder", [
    ("/usr/local", None),
    ("/home/user/.local", "/home/user/.local/share/gstreamer-1.0/plugins"),
    ("/opt/tsm", "/opt/tsm/lib/gstreamer-1.0"),
])
def test_the_plugin_goes_where_gstreamer_looks_for_each_prefix(tmp_path, prefix, folder):
    run("meson", "setup", tmp_path, ROOT, "--prefix", prefix, "--libdir=lib", "-Dtests=disabled", "-Dconform=disabled")
    installed = json.loads(run("meson", "introspect", tmp_path, "--installed")).values()
    folder = folder or run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0").strip()
    assert f"{folder}/libgsttsm.so" in installed
    assert not any(path.endswith("tsm-conform") for path in installed)


def test_a_subproject_from_a_git_url_is_the_library_alone(tmp_path):
    origin, user = tmp_path / "origin", tmp_path / "user"
    for name in "lib", "gst", "tools", "tests":
        shutil.copytree(ROOT / name, origin / name)
    for name in "meson.build", "meson_options.txt":
        shutil.copy(ROOT / name, origin)
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Add the project")
    (user / "subprojects").mkdir(parents=True)
    (user / "subprojects" / "gst-tsm.wrap").write_text(documented("ini").replace("URL", origin.as_uri()))
    (user / "main.cpp").write_text(documented("cpp"))
    (user / "meson.build").write_text(documented("meson"))
    run("meson", "setup", "build", "--force-fallback-for=tsmdsp", cwd=user)
    targets = {target["name"] for target in json.loads(run("meson", "introspect", "build", "--targets", cwd=user))
               if target["installed"]}
    assert targets == {"tsmdsp"}
