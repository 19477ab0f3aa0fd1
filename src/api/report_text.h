/* The JSON report, written to memory. */
#pragma once

#include "report/report.h"

/* Release with free. */
char *report_text(const Report *report);
