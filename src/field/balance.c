#include "field/balance.h"

#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The share of its room that a value may use, so that a few do not take a large defect alone. */
static const double MOST_OF_ROOM = 0.2;

/* Sums over a region, in extended precision, since they have millions of terms. */
typedef struct {
    long double defect, size, mass, room_up, room_down;
    double of_room, of_size, of_mass; /* How the defect is shared. */
} Account;

static double room(Range range, double value, bool up) {
    return range.low < range.high ? real_max(up ? range.high - value : value - range.low, 0) : 0;
}

static void share_defect(Account *account) {
    if (fabsl(account->defect) <= 64 * DBL_EPSILON * account->size) {
        return;
    }
    const long double available = account->defect > 0 ? account->room_up : account->room_down;
    long double rest = 0;
    if (fabsl(account->defect) <= MOST_OF_ROOM * available) {
        account->of_room = (double)(account->defect / available);
    } else {
        account->of_room = account->defect > 0 ? MOST_OF_ROOM : -MOST_OF_ROOM;
        rest = account->defect - account->of_room * available;
    }
    if (account->size > 0) {
        account->of_size = (double)(rest / account->size);
    } else {
        account->of_mass = (double)(rest / account->mass);
    }
}

static Index region_of(const Balance *balance, const Items *items, Count item) {
    return items->region ? items->region[item / balance->per_cell] : 0;
}

void balance_integrals(const Balance *balance, double *values) {
    const Items *old = &balance->old, *new = &balance->new;
    Account *accounts = NEW(Account, balance->region_count);
    for (Count i = 0; i < count_max(old->count, new->count); i++) {
        if (i < old->count && isfinite(balance->before[i])) {
            accounts[region_of(balance, old, i)].defect += old->mass[i] * balance->before[i];
        }
        if (i < new->count && isfinite(values[i])) {
            Account *account = &accounts[region_of(balance, new, i)];
            const double mass = new->mass[i];
            account->defect -= mass * values[i];
            account->size += mass * fabs(values[i]);
            account->mass += mass;
            account->room_up += mass * room(balance->range[i], values[i], true);
            account->room_down += mass * room(balance->range[i], values[i], false);
        }
    }
    for (Count r = 0; r < balance->region_count; r++) {
        share_defect(&accounts[r]);
    }
    for (Count i = 0; i < new->count; i++) {
        const Account *account = &accounts[region_of(balance, new, i)];
        if (isfinite(values[i])) {
            values[i] +=
                account->of_room * room(balance->range[i], values[i], account->of_room > 0) +
                account->of_size * fabs(values[i]) + account->of_mass;
        }
    }
    free(accounts);
}
