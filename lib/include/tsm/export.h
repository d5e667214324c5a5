#pragma once

/* TSM_API marks what the shared library exports, and TSM_HIDDEN a nested class that it must not. The build of
 * the library defines the other two macros. A program defines none, whether it links statically or not. */
#if defined(_WIN32) && defined(TSM_BUILDING_DLL)
#define TSM_API __declspec(dllexport)
#define TSM_HIDDEN
#elif defined(_WIN32) || defined(TSM_BUILDING_STATIC)
#define TSM_API
#define TSM_HIDDEN
#else
#define TSM_API __attribute__((visibility("default")))
#define TSM_HIDDEN __attribute__((visibility("hidden")))
#endif
