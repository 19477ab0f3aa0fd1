# Bash completion for mmadapt. The options come from --help; a test holds the keys and their values
# to the job's tables.

_mmadapt_keys=(
    mesh output regions constants functional theta p nu reference objective integrator formulation tau
    t_end dt tolerance max_steps time_limit coarse connectivity metric surface
    metric.{type,u,value,norm,alpha,recovery,c,anisotropic,smoothing,max_aspect,max_size_ratio}
    boundary.{default,feature_angle,geometry,tolerance,layers,rules}
    limits.{min_angle,max_angle} safeguards fields.{transfer,files,rules}
    require.{converged,q_eq,q_ali,q_geo,q_shape,min_angle,max_angle}
    require.{min_volume,min_jacobian,inverted,error,max_distance,max_drift}
)

# Offers those of the words after the first that start with it.
_mmadapt_offer() {
    local word
    for word in "${@:2}"; do
        [[ $word != "$1"* ]] || COMPREPLY+=("$word")
    done
}

# Offers directories, and the files whose names match a regular expression.
_mmadapt_files() {
    local name
    compopt -o filenames 2>/dev/null
    while IFS= read -r name; do
        if [[ -d ${name/#\~/$HOME} || ${name,,} =~ $2 ]]; then
            COMPREPLY+=("$name")
        fi
    done < <(compgen -f -- "$1")
}

_mmadapt_values() {
    case $1 in
    functional) echo huang winslow harmonic huang-russell kolasinski-huang ;;
    reference) echo auto input equilateral graded ;;
    connectivity) echo keep free ;;
    objective) echo metric error ;;
    integrator) echo backward-euler rk45 li-tang-zhang ;;
    formulation) echo auto xi x ;;
    metric.type) echo identity scalar size tensor hessian gradient arclength curvature ;;
    metric.norm) echo L2 H1 ;;
    metric.alpha) echo auto hkr15 ;;
    metric.recovery) echo exact least-squares ;;
    boundary.default) echo slide fixed ;;
    boundary.geometry) echo smooth facets ;;
    fields.transfer) echo auto linear conservative keep nearest ;;
    boundary.layers) echo keep free ;;
    --format) echo msh22 msh41 mesh meshb vtu vtk su2 stl obj ;;
    esac
}

_mmadapt() {
    local typed=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local command='' word words
    COMPREPLY=()
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ $command || ! $word =~ ^(quality|convert|generate)$ ]] || command=$word
    done

    # Bash makes a word of the equals sign in KEY=VALUE and in --option=VALUE.
    if [[ $typed == = ]]; then
        typed=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    read -ra words < <(_mmadapt_values "$before")
    if ((${#words[@]})); then
        _mmadapt_offer "$typed" "${words[@]}"
        return
    fi
    case $before in
    -s | --set)
        compopt -o nospace 2>/dev/null
        _mmadapt_offer "$typed" "${_mmadapt_keys[@]/%/=}"
        ;;
    -o | --output | --report | --history | --plot | --depfile) _mmadapt_files "$typed" . ;;
    -n | -j | --threads | --map | --jitter | --seed) ;;
    *)
        if [[ $typed == -* ]]; then
            mapfile -t words < <("${COMP_WORDS[0]}" ${command:+"$command"} --help 2>/dev/null |
                grep '^ *-' | cut -c -24 | grep -oE -- '--?[a-z][a-z-]*')
            _mmadapt_offer "$typed" "${words[@]}"
        elif [[ $command == generate ]]; then
            _mmadapt_offer "$typed" interval square crisscross quads cube hexes icosphere
        else
            ((COMP_CWORD > 1)) || _mmadapt_offer "$typed" quality convert generate
            _mmadapt_files "$typed" '\.(msh[0-9]*|meshb?|vt[uk]|su2|stl|obj|ya?ml)$'
        fi
        ;;
    esac
}

complete -F _mmadapt mmadapt
