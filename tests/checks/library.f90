! Binds the library as a Fortran solver would, and centres the hub of a fan of triangles.
program fan
    use, intrinsic :: iso_c_binding
    implicit none

    interface
        type(c_ptr) function mma_create() bind(c)
            import
        end function
        subroutine mma_destroy(mover) bind(c)
            import
            type(c_ptr), value :: mover
        end subroutine
        integer(c_int) function mma_set_job(mover, job) bind(c)
            import
            type(c_ptr), value :: mover
            character(kind=c_char) :: job(*)
        end function
        integer(c_int) function mma_set_points(mover, points, count, space) bind(c)
            import
            type(c_ptr), value :: mover
            real(c_double) :: points(*)
            integer(c_int64_t), value :: count
            integer(c_int), value :: space
        end function
        integer(c_int) function mma_add_elements(mover, shape, elements, count, nodes, tags) bind(c)
            import
            type(c_ptr), value :: mover, tags
            integer(c_int), value :: shape, nodes
            integer(c_int32_t) :: elements(*)
            integer(c_int64_t), value :: count
        end function
        integer(c_int) function mma_adapt(mover) bind(c)
            import
            type(c_ptr), value :: mover
        end function
    end interface
    procedure(mma_set_points), bind(c) :: mma_get_points

    real(c_double) :: x(2, 5) = reshape([0, 0, 10, 0, 10, 10, 0, 10, 3, 4], [2, 5])
    integer(c_int32_t) :: cells(3, 4) = reshape([0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4], [3, 4])
    type(c_ptr) :: mover

    mover = mma_create()
    if (mma_set_job(mover, "reference: equilateral" // c_null_char) /= 0) error stop 1
    if (mma_set_points(mover, x, 5_c_int64_t, 2) /= 0) error stop 2
    if (mma_add_elements(mover, 2, cells, 4_c_int64_t, 3, c_null_ptr) /= 0) error stop 3
    if (mma_adapt(mover) /= 0) error stop 4
    if (mma_get_points(mover, x, 5_c_int64_t, 2) /= 0) error stop 5
    if (any(abs(x(:, 5) - 5) > 0.2)) error stop 6
    call mma_destroy(mover)
end program
