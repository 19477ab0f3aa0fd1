/* What became of the elements of a group, between a mesh file and its adapted copy. */
#pragma once

/* The greatest |expression| over the group's vertices in `path`. A NULL group is every vertex. */
double walls_worst(const char *path, const char *group, const char *expression);

/* The greatest distance of a vertex of the group in `after` from its place in `before`, once that
 * has had the three expressions of `shift` added; NULL adds nothing. */
double walls_moved(const char *before, const char *after, const char *group,
                   const char *const *shift);

/* The total length, area or volume of the group's elements. */
double walls_measure(const char *path, const char *group);
