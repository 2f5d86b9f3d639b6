#pragma once

#include <libavutil/macros.h>

/// What containers call the Tesela format.
#define TESELA_FOURCC MKTAG('T', 'S', 'L', '1')
