// A terminal player that changes speed at once and keeps the pitch.
//
//   player FILE_OR_URI [AUDIO_SINK [VIDEO_SINK]]
#include <glib-unix.h>
#include <gst/gst.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>

namespace {

constexpr const char* keys = "[ ] speed   1 normal speed   , . seek   space pause   q quit";
constexpr double speed_step = 0.25;
constexpr double fastest = 4;
constexpr gint64 seek_step = 5 * GST_SECOND;

struct Player {
  GstElement* playbin = nullptr;
  GstElement* stretch = nullptr;
  GMainLoop* loop = nullptr;
  double speed = 1;
  bool paused = false;
  bool listening = false;
  int status = 0;
};

GstElement* make(const char* factory) {
  GstElement* element = gst_element_factory_make(factory, nullptr);
  if (element == nullptr) std::fprintf(stderr, "player: GStreamer has no element %s\n", factory);
  return element;
}

bool add_audio_elements(Player& player, const char* sink_name) {
  player.stretch = make("tsmstretch");
  GstElement* sink = make(sink_name);
  g_object_set(player.playbin, "audio-filter", player.stretch, "audio-sink", sink, nullptr);
  return player.stretch != nullptr && sink != nullptr;
}

gint64 position(const Player& player) {
  gint64 time = 0;
  gst_element_query_position(player.playbin, GST_FORMAT_TIME, &time);
  return time;
}

// Every seek states the speed, or it would fall back to 1.
bool seek(const Player& player, gint64 target, double speed) {
  const auto flags = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE);
  const bool done = gst_element_seek(player.playbin, speed, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
                                     std::max<gint64>(target, 0), GST_SEEK_TYPE_NONE, 0);
  gst_element_get_state(player.playbin, nullptr, nullptr, 5 * GST_SECOND);
  return done;
}

void set_speed(Player& player, double speed) {
  speed = std::clamp(speed, speed_step, fastest);
  const bool instant =
      gst_element_seek(player.playbin, speed, GST_FORMAT_TIME, GST_SEEK_FLAG_INSTANT_RATE_CHANGE,
                       GST_SEEK_TYPE_NONE, 0, GST_SEEK_TYPE_NONE, 0);
  if (instant || seek(player, position(player), speed)) player.speed = speed;
}

void show(const Player& player, const char* state) {
  std::printf("%s at %.1f s, speed %g\n", state, static_cast<double>(position(player)) / GST_SECOND,
              player.speed);
  std::fflush(stdout);
}

gboolean on_key(gint input, GIOCondition /*condition*/, gpointer data) {
  auto& player = *static_cast<Player*>(data);
  char key = 0;
  if (read(input, &key, 1) != 1) return G_SOURCE_REMOVE;
  switch (key) {
    case '[':
    case ']':
      set_speed(player, player.speed + (key == ']' ? speed_step : -speed_step));
      break;
    case '1':
      set_speed(player, 1);
      break;
    case ',':
    case '.':
      seek(player, position(player) + (key == '.' ? seek_step : -seek_step), player.speed);
      break;
    case ' ':
      player.paused = !player.paused;
      gst_element_set_state(player.playbin, player.paused ? GST_STATE_PAUSED : GST_STATE_PLAYING);
      gst_element_get_state(player.playbin, nullptr, nullptr, 5 * GST_SECOND);
      break;
    case 'q':
      g_main_loop_quit(player.loop);
      return G_SOURCE_REMOVE;
    default:
      return G_SOURCE_CONTINUE;
  }
  show(player, player.paused ? "paused" : "playing");
  return G_SOURCE_CONTINUE;
}

gboolean on_message(GstBus* /*bus*/, GstMessage* message, gpointer data) {
  auto& player = *static_cast<Player*>(data);
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_STATE_CHANGED: {
      // Keys wait until the file plays.
      GstState state = GST_STATE_NULL;
      gst_message_parse_state_changed(message, nullptr, &state, nullptr);
      if (player.listening || message->src != GST_OBJECT(player.playbin) || state != GST_STATE_PLAYING) break;
      g_unix_fd_add(STDIN_FILENO, static_cast<GIOCondition>(G_IO_IN | G_IO_HUP), on_key, data);
      player.listening = true;
      break;
    }
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency(GST_BIN(player.playbin));
      break;
    case GST_MESSAGE_ERROR: {
      GError* error = nullptr;
      gst_message_parse_error(message, &error, nullptr);
      std::fprintf(stderr, "player: %s\n", error->message);
      g_error_free(error);
      player.status = 1;
      g_main_loop_quit(player.loop);
      break;
    }
    case GST_MESSAGE_EOS:
      // The speed that the element has really applied.
      g_object_get(player.stretch, "rate", &player.speed, nullptr);
      show(player, "ended");
      g_main_loop_quit(player.loop);
      break;
    default:
      break;
  }
  return G_SOURCE_CONTINUE;
}

void run(Player& player) {
  // Keys act without Enter, and Ctrl-C leaves through the loop, so that the terminal is restored.
  termios before{};
  const bool is_terminal = tcgetattr(STDIN_FILENO, &before) == 0;
  if (is_terminal) {
    termios single_keys = before;
    single_keys.c_lflag &= ~(ICANON | ECHO);
    tcsetattr(STDIN_FILENO, TCSANOW, &single_keys);
    std::puts(keys);
  }
  player.loop = g_main_loop_new(nullptr, FALSE);
  const auto quit = [](gpointer loop) -> gboolean {
    g_main_loop_quit(static_cast<GMainLoop*>(loop));
    return G_SOURCE_REMOVE;
  };
  for (const int signal : {SIGINT, SIGTERM}) g_unix_signal_add(signal, quit, player.loop);
  GstBus* bus = gst_element_get_bus(player.playbin);
  gst_bus_add_watch(bus, on_message, &player);

  gst_element_set_state(player.playbin, GST_STATE_PLAYING);
  g_main_loop_run(player.loop);
  gst_element_set_state(player.playbin, GST_STATE_NULL);

  gst_bus_remove_watch(bus);
  gst_object_unref(bus);
  g_main_loop_unref(player.loop);
  if (is_terminal) tcsetattr(STDIN_FILENO, TCSANOW, &before);
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  if (argc < 2 || argc > 4) {
    std::fprintf(stderr, "usage: player FILE_OR_URI [AUDIO_SINK [VIDEO_SINK]]\n%s\n", keys);
    return 2;
  }
  Player player;
  player.playbin = make("playbin");
  if (player.playbin == nullptr) return 1;
  gchar* uri = gst_uri_is_valid(argv[1]) ? g_strdup(argv[1]) : gst_filename_to_uri(argv[1], nullptr);
  g_object_set(player.playbin, "uri", uri, nullptr);
  g_free(uri);
  if (argc > 3) g_object_set(player.playbin, "video-sink", make(argv[3]), nullptr);

  if (add_audio_elements(player, argc > 2 ? argv[2] : "autoaudiosink")) {
    run(player);
  } else {
    player.status = 1;
  }
  gst_object_unref(player.playbin);
  return player.status;
}
