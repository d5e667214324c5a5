#pragma once

#define TSM_API __attribute__((visibility("default")))
