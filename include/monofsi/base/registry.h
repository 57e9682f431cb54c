#pragma once

// Programs outside monofsi may include the header by this path too.
#include <monofsi/input/registry.h>
