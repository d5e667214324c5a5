#include "core/file.h"

#include <gtest/gtest.h>

#include <fstream>

#include "support/temporary_folder.h"

#ifndef _WIN32
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#endif

namespace tsm::testing {
namespace {

namespace fs = std::filesystem;

class File : public ::testing::Test {
 protected:
  template <typename Action>
  static std::string error_of(Action action) {
    try {
      action();
    } catch (const std::exception& error) {
      return error.what();
    }
    return "none";
  }

  TemporaryFolder folder;
  // No single Windows code page has all of these letters.
  std::string name = folder / "bruit d'\u00E9t\u00E9 \u97F3 \U0001F3B5.txt";
};

TEST_F(File, NamesAreUtf8AndBytesStayAsTheyAre) {
  const std::string bytes("a\r\nb\n\x1A\0c", 8);
  replace_file(name, "old contents, which are longer");
  replace_file(name, bytes);
  EXPECT_EQ(read_file(name, 100), bytes);
  ASSERT_EQ(folder.file_count(), 1);
  EXPECT_TRUE(fs::exists(folder.path() / fs::path(U"bruit d'\u00E9t\u00E9 \u97F3 \U0001F3B5.txt")));
}

TEST_F(File, AMissingFileOrAFolderIsRefused) {
  EXPECT_EQ(error_of([&] { read_file(name, 100); }), "No such file or directory");
  EXPECT_EQ(error_of([&] { replace_file(folder / "missing/file", ""); }), "No such file or directory");
  EXPECT_EQ(error_of([&] { read_file(folder / ".", 100); }), "it is not a regular file");
  EXPECT_EQ(error_of([&] { replace_file(folder / ".", ""); }), "it is not a regular file");
}

#ifdef _WIN32

TEST_F(File, ANameThatIsNotUtf8IsRefused) {
  EXPECT_EQ(error_of([&] { replace_file(folder / "\xE9t\xE9", ""); }), "its name is not UTF-8");
}

TEST_F(File, AFileThatAnotherProgramHoldsOpenStaysAsItWas) {
  replace_file(name, "old");
  const std::ifstream reader(native_path(name));
  EXPECT_NE(error_of([&] { replace_file(name, "new"); }), "none");
  EXPECT_EQ(read_file(name, 100), "old");
  EXPECT_EQ(folder.file_count(), 1);
}

#else

TEST_F(File, ReplacingFollowsALinkAndKeepsPermissions) {
  std::ofstream(name) << "old";
  fs::permissions(name, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(name, folder / "link");
  replace_file(folder / "link", "new");
  EXPECT_EQ(read_file(name, 100), "new");
  EXPECT_EQ(fs::status(name).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(folder.file_count(), 2);
}

TEST_F(File, AWriteThatFailsHalfwayLeavesTheOldFile) {
  std::ofstream(name) << "old";
  rlimit limit = {};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit tight = {20, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const std::string error = error_of([&] { replace_file(name, std::string(100, 'x')); });
  setrlimit(RLIMIT_FSIZE, &limit);
  std::signal(SIGXFSZ, handler);
  EXPECT_EQ(error, "File too large");
  EXPECT_EQ(read_file(name, 100), "old");
  EXPECT_EQ(folder.file_count(), 1);
}

TEST_F(File, APipeIsRefusedWithoutWaiting) {
  ASSERT_EQ(mkfifo(name.c_str(), 0600), 0);
  EXPECT_EQ(error_of([&] { read_file(name, 100); }), "it is not a regular file");
  EXPECT_EQ(error_of([&] { replace_file(name, ""); }), "it is not a regular file");
}

#endif

}  // namespace
}  // namespace tsm::testing
