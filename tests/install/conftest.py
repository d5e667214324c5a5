import os

import pytest

from installed import BUILD, only, run


@pytest.fixture(scope="session")
def staged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("staged")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder)
    return folder


@pytest.fixture(scope="session")
def user_env(staged):
    """Has pkg-config and the loader find the installed library."""
    return os.environ | {"PKG_CONFIG_PATH": str(only(staged, "tsmdsp.pc").parent),
                         "PKG_CONFIG_SYSROOT_DIR": str(staged),
                         "LD_LIBRARY_PATH": str(only(staged, "libtsmdsp.so.0").parent)}


@pytest.fixture(scope="session")
def flags(user_env):
    # A pkg-config that guesses the prefix from the file's place would count the staging folder twice.
    return run("pkg-config", "--dont-define-prefix", "--cflags", "--libs", "tsmdsp", env=user_env).split()
