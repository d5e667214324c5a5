#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <vector>

#include "glue/element.h"
#include "glue/property_specs.h"

namespace tsm::gst {

/// What a new value asks of a running stream.
enum class Change { none, adjust, rebuild };

/// An element's properties, each tied to a part of its settings.
template <class Settings>
class Properties {
 public:
  using Edit = std::function<void(Settings&)>;

  struct Entry {
    GParamSpec* spec;
    Change change;
    std::function<void(const Settings&, GValue*)> get;
    /// Converts a value, which may read a file, and returns the quick step that applies it.
    std::function<Edit(const GValue*)> parse;

    void set(Settings& settings, const GValue* value) const { parse(value)(settings); }
  };

  template <class Value, class Owner>
  void add(GParamSpec* spec, Value Owner::*member, Change change = Change::rebuild) {
    add_computed(
        spec, [=](const Settings& from) { return from.*member; },
        [=](Settings& to, const Value& value) { to.*member = value; }, change);
  }

  /// For a value that is not a plain member: `get(settings)` returns it, `set(settings, value)` takes it.
  template <class Get, class Set>
  void add_computed(GParamSpec* spec, Get get, Set set, Change change = Change::rebuild) {
    entries_.push_back({spec, change, [=](const Settings& from, GValue* to) { store(to, get(from)); },
                        [=](const GValue* from) -> Edit {
                          auto value = std::invoke_result_t<Get, const Settings&>();
                          load(from, value);
                          return [=](Settings& to) { set(to, value); };
                        }});
  }

  [[nodiscard]] const Entry& operator[](std::size_t index) const { return entries_.at(index); }

  [[nodiscard]] std::vector<GParamSpec*> specs() const {
    std::vector<GParamSpec*> specs(entries_.size());
    std::ranges::transform(entries_, specs.begin(), &Entry::spec);
    return specs;
  }

 private:
  std::vector<Entry> entries_;
};

/// Adds settings that any thread may set to an element. Settings has a static describe() that returns its
/// Properties, and its members start at the properties' defaults.
template <class Settings, class Base = Element>
class Configurable : public Base {
 public:
  using Base::Base;

  static const Properties<Settings>& properties() {
    static const Properties<Settings> table = Settings::describe();
    return table;
  }

  void set_property(std::size_t index, const GValue* value) override {
    const auto& property = properties()[index];
    edit_settings(property.parse(value), property.change);
    this->on_property_set();
  }

  void get_property(std::size_t index, GValue* value) const override {
    with_settings([&](const Settings& settings) { properties()[index].get(settings, value); });
  }

 protected:
  /// Calls `read` on the newest settings, under the lock.
  template <class Read>
  auto with_settings(Read read) const {
    const std::lock_guard lock(mutex_);
    return std::invoke(read, newest_);
  }

  /// Calls `edit` on the newest settings, under the lock. This is how read-only properties get their values.
  template <class Edit>
  void edit_settings(Edit edit, Change change = Change::none) {
    const std::lock_guard lock(mutex_);
    edit(newest_);
    pending_ = std::max(pending_.load(), change);
  }

  [[nodiscard]] Settings newest_settings() const { return with_settings(std::identity()); }

  /// Reads the file of a property again, since it may have been written or changed since it was named.
  template <class File, class Owner>
  void reload(File Owner::*member) {
    const File file((newest_settings().*member).path);
    file.check();
    edit_settings([&](Settings& settings) { settings.*member = file; }, Change::rebuild);
  }

  /// The streaming thread's copy, which only refresh_settings() changes.
  [[nodiscard]] const Settings& settings() const { return current_; }

  /// Takes no lock unless something has changed.
  Change refresh_settings() {
    if (pending_ == Change::none) return Change::none;
    const std::lock_guard lock(mutex_);
    current_ = newest_;
    return pending_.exchange(Change::none);
  }

 private:
  mutable std::mutex mutex_;
  Settings newest_;
  Settings current_;
  std::atomic<Change> pending_ = Change::none;
};

}  // namespace tsm::gst
