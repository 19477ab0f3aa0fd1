# The solver's last step, what mmadapt's reports add up to, and the errors over the uniform mesh's.
def ratios(key): [range($steps | length) | $steps[.][key] / $uniform[.][key]];
def mean_ratio(key): ($steps | map(.[key]) | add) / ($uniform | map(.[key]) | add);

{steps: ($steps | length), last: $steps[-1]}
+ if $reports == [] then {} else {
    mesh: $reports[-1].mesh,
    calls: ($reports | length),
    seconds_moving: ($reports | map(.timing.total) | add),
    inverted: ($reports | map(.after.inverted) | max),
    q_eq: $reports[-1].after.q_eq.rms,
    q_ali: $reports[-1].after.q_ali.rms
  } end
+ if $uniform == [] then {} else {
    over_uniform: {l1: mean_ratio("l1"), max: mean_ratio("max"), worst_l1: (ratios("l1") | max)}
  } end
