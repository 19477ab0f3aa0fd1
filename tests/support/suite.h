/* The main function that every test program shares. */
#pragma once

#include <check.h>

/* Each test program defines this, and adds its tests to the case. */
void add_tests(TCase *tests);
