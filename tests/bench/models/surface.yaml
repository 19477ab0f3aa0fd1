metric: {type: curvature}
