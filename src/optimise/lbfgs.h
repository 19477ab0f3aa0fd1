#pragma once

#include "linear/lbfgs.h"
