# ISO 4267-2: the CCF, a ticket's volumes, a meter factor. `Lanes` carries the error bounds.

cdef struct Factors:
    Lanes* of[FACTOR_COUNT]  # from MF to CSW; NULL for one that is not in the chain

cdef struct Side:  # the names that a ticket, a prover and a meter each use
    Name t, p, supplied_ctl, supplied_cpl, ctl, cpl
    bint compensated, composite  # Ctl, or Cpl, has been applied already


cdef inline bint computes_ctl(Block* b, Side side) noexcept nogil:
    return not (b.x[<int>side.supplied_ctl] or side.compensated)


cdef inline bint computes_cpl(Block* b, Side side) noexcept nogil:
    return not (b.x[<int>side.supplied_cpl] or side.composite)


cdef void combine(Block* b, Parameters* p, Factors* factors, Lanes* ccf) noexcept nogil:
    """The product, rounded before each further factor but not yet at the end."""
    cdef Py_ssize_t i
    cdef int position, which, seen = 0
    cdef Rows counted, stepped  # the factors so far that are not left out, and their product rounded
    cdef Lanes* f
    cdef Rounding r
    cdef double omitted  # the value at which a factor is left out
    for position in range(FACTOR_COUNT):
        which = p.ccf_order[position]
        f, r = factors.of[which], p.at[<int>CCF_BEFORE_MF + which]
        if f == NULL:
            continue
        seen, omitted = seen + 1, -1 if p.keep_ones and which != <int>CSW - <int>MF else 1
        if seen == 1:
            for i in range(b.n):
                ccf.value[i], ccf.error[i], counted[i] = f.value[i], f.error[i], 1 if f.value[i] != omitted else 0
            for i in range(b.n * b.careful):
                ccf.grid[i], ccf.mesh[i] = f.grid[i], 1
        elif r.active and seen > 2:
            round_lanes(b, ccf, r, stepped, NULL)
            extend(b, f, omitted, stepped, 1 / r.power, ccf, counted)
        else:
            extend(b, f, omitted, NULL, 0, ccf, counted)


cdef void extend(
    Block* b, const Lanes* f, double omitted, const double* stepped, double step, Lanes* ccf, Out counted
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double x, error, instead
    cdef bint due, rounds = stepped != NULL
    stepped = stepped if rounds else ZEROS
    cdef double after = 1 if rounds else FACTOR_COUNT
    for i in range(b.n * b.careful):
        x = ccf.grid[i]
        ccf.grid[i] = (step if (f.value[i] != omitted) & (counted[i] > after) else x) * f.grid[i]
    for i in range(b.n):
        x, error, instead = ccf.value[i], ccf.error[i], stepped[i]
        due = (f.value[i] != omitted) & (counted[i] > after)
        ccf.value[i], ccf.error[i] = (instead if due else x) * f.value[i], (U if due else error) + f.error[i] + U
        counted[i] += 1 if f.value[i] != omitted else 0


cdef void ccf_kernel(Block* b, Parameters* p) noexcept nogil:
    cdef Lanes lanes[FACTOR_COUNT]
    cdef Lanes ccf
    cdef Factors factors
    cdef int which, name
    for which in range(FACTOR_COUNT):
        name, factors.of[which] = <int>MF + which, NULL
        if b.x[name] and (p.keep_ones or not (b.fixed[name] and b.x[name][0] == 1)):
            load(b, <Name>name, &lanes[which])
            factors.of[which] = &lanes[which]
    ones(b, &ccf)  # if there is no factor at all
    combine(b, p, &factors, &ccf)
    round_lanes(b, &ccf, p.at[<int>CCF], b.out[<int>CCF], NULL)


cdef void liquid_factors(
    Block* b, Parameters* p, Liquid* liquid, Side side, Lanes* ctl, Lanes* cpl
) noexcept nogil:
    cdef Py_ssize_t i
    if b.x[<int>side.supplied_ctl]:
        supply(b, side.supplied_ctl, side.ctl, ctl)
    else:
        if side.compensated:
            ones(b, ctl)
        else:
            b.method.ctl(b, p, liquid, b.x[<int>side.t], ctl)
        round_and_carry(b, ctl, p.at[<int>side.ctl], b.out[<int>side.ctl])
    if b.x[<int>side.supplied_cpl]:
        supply(b, side.supplied_cpl, side.cpl, cpl)
    else:
        if side.composite:
            ones(b, cpl)
        else:
            liquid_cpl(b, p, liquid, b.x[<int>side.t], side.p, cpl)
        round_and_carry(b, cpl, p.at[<int>side.cpl], b.out[<int>side.cpl])
    for i in range(b.n * b.careful):  # even unrounded, such a factor is 1 only if it is exactly 1
        ctl.grid[i], cpl.grid[i] = 1 if ctl.value[i] == 1 else ctl.grid[i], 1 if cpl.value[i] == 1 else cpl.grid[i]


cdef void ones(Block* b, Lanes* factor) noexcept nogil:
    inexact(b, 0, factor)
    fill(b.n, 1, factor.value)


cdef void supply(Block* b, Name supplied, Name output, Lanes* factor) noexcept nogil:
    load(b, supplied, factor)
    memcpy(b.out[<int>output], factor.value, b.n * sizeof(double))


cdef void counted_pulses(Block* b, Parameters* p, Lanes* pulses) noexcept nogil:
    cdef Lanes time, product
    load(b, PULSES, pulses)
    if b.x[<int>DETECTOR_TIME]:
        load(b, DETECTOR_TIME, &time)
        multiply(b, pulses, &time, &product)
        load(b, PULSE_TIME, &time)
        divide(b, &product, &time, pulses)
        round_and_carry(b, pulses, p.at[<int>PULSES], NULL)


cdef void indicated_volume(Block* b, Parameters* p, Name k_factor, Lanes* iv) noexcept nogil:
    cdef Lanes pulses, k
    if b.x[<int>IV]:
        load(b, IV, iv)
    elif b.x[<int>PULSES]:
        counted_pulses(b, p, &pulses)
        load(b, k_factor, &k)
        divide(b, &pulses, &k, iv)
    else:
        between_readings(b, iv, b.state)


cdef void between_readings(Block* b, Lanes* iv, Out state) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint rolls = b.x[<int>ROLLOVER] != NULL, passed_zero, on_grid
    cdef const double* opening = b.x[<int>OPENING]
    cdef const double* closing = b.x[<int>CLOSING]
    cdef const double* rollover = b.x[<int>ROLLOVER] if rolls else ZEROS
    cdef const double* opening_grid = b.grid[<int>OPENING]
    cdef const double* closing_grid = b.grid[<int>CLOSING]
    cdef const double* rollover_grid = b.grid[<int>(ROLLOVER if rolls else CLOSING)]
    cdef double turn, volume, grid, error
    for i in range(b.n):
        passed_zero = closing[i] < opening[i]
        turn, grid = rollover[i], min(opening_grid[i], closing_grid[i])
        state[i] = flagged(state[i], max(opening[i], closing[i]) >= turn if rolls else passed_zero, REFUSED)
        turn, grid = turn if passed_zero else 0, min(grid, rollover_grid[i])
        volume = closing[i] - opening[i] + turn
        error = 4 * U * (opening[i] + closing[i] + turn)  # the readings cancel, but their errors do not
        on_grid = 4 * error < grid
        volume = nearest(volume / grid) * grid if on_grid else (volume if volume > 0 else NAN)
        iv.value[i], iv.error[i], iv.grid[i], iv.mesh[i] = volume, 3 * U if on_grid else error / volume, grid, 1


cdef inline double rounded_csw(double sw, Rounding r) noexcept nogil:
    """Its ties are so common that they are settled at once, as those of Cts are."""
    cdef double lean = -beyond_decimals(sw, 1e6)
    return settled(1 - 0.01 * sw, 6 * U, min(1e-8, boundary_grid(r)) - 0.01 * fabs(lean), lean, r)


cdef void sediment_factor(Block* b, Rounding r, Lanes* csw) noexcept nogil:
    cdef Py_ssize_t i
    cdef const double* sw = b.x[<int>SW]
    cdef const double* sw_grid = b.grid[<int>SW]
    cdef Rows shown, steps
    if r.carried:
        for i in range(b.n):
            shown[i] = rounded_csw(sw[i], r)
        fill(b.n * b.careful, 1 / r.power, steps)
        carry(b, shown, steps, csw)
        return
    for i in range(b.n):
        csw.value[i] = one_only_if_exact((100 - sw[i]) * 0.01, sw[i])
        csw.error[i], csw.grid[i], csw.mesh[i] = 8 * U / max(csw.value[i], U), 0.01 * min(sw_grid[i], 1.0), 1


cdef void standard_volume(Block* b, Parameters* p, Lanes* iv, Lanes* factor, Name name, Lanes* volume) noexcept nogil:
    multiply(b, iv, factor, volume)
    round_and_carry(b, volume, p.at[<int>name], b.out[<int>name])


cdef void ticket_kernel(Block* b, Parameters* p) noexcept nogil:
    cdef Liquid liquid
    cdef Lanes iv, mf, ctl, cpl, csw, ccf, gsv, nsv
    cdef Factors factors
    cdef Rows density, grid
    cdef Side side = Side(T, P, SUPPLIED_CTL, SUPPLIED_CPL, CTL, CPL, p.compensated, p.composite)
    if b.x[<int>OBSERVED_T]:
        from_the_sample(b, p, density)
        find_grids(b.n * b.careful, density, grid)
        b.x[<int>DENSITY], b.grid[<int>DENSITY] = &density[0], &grid[0] if b.careful else &ZEROS[0]
    describe(b, p, computes_ctl(b, side), computes_cpl(b, side), &liquid)
    liquid_factors(b, p, &liquid, side, &ctl, &cpl)
    indicated_volume(b, p, K_FACTOR, &iv)
    load(b, MF, &mf)
    standard_volume(b, p, &iv, &mf, TOTAL_VOLUME, &gsv)
    factors.of[:] = [&mf, NULL, NULL, &cpl, &ctl, NULL]
    combine(b, p, &factors, &ccf)
    round_and_carry(b, &ccf, p.at[<int>CCF], b.out[<int>CCF])
    standard_volume(b, p, &iv, &ccf, GSV, &gsv)
    if p.net_from_gsv or any_unlike(b.n, b.x[<int>SW], 0):
        sediment_factor(b, p.at[<int>CSW], &csw)
        factors.of[<int>CSW - <int>MF] = &csw
    if factors.of[<int>CSW - <int>MF] and not p.net_from_gsv:
        combine(b, p, &factors, &ccf)
        round_and_carry(b, &ccf, p.at[<int>NET_CCF], NULL)
    standard_volume(b, p, &gsv if p.net_from_gsv else &iv, &csw if p.net_from_gsv else &ccf, NSV, &nsv)
    if b.out[<int>MASS]:
        weigh(b, p, &gsv if p.weight.of_gsv else &nsv)


cdef void corrected_volume(
    Block* b, Parameters* p, Lanes* indicated, Lanes* ccf, Name name, Lanes* volume
) noexcept nogil:
    cdef Py_ssize_t i
    multiply(b, indicated, ccf, volume)
    round_and_carry(b, volume, p.at[<int>name], NULL)
    for i in range(b.n):
        volume.value[i] = volume.value[i] if volume.value[i] > 1e-100 else NAN  # the oracle refuses a zero


cdef void meter_factor_kernel(Block* b, Parameters* p) noexcept nogil:
    cdef Liquid liquid
    cdef Lanes first, cps, ctl, cpl, ccf, prover_volume, meter_volume
    cdef Factors factors
    cdef Side prover = Side(PROVER_T, PROVER_P, SUPPLIED_PROVER_CTL, SUPPLIED_PROVER_CPL, PROVER_CTL, PROVER_CPL, 0, 0)
    cdef Side meter = Side(METER_T, METER_P, SUPPLIED_METER_CTL, SUPPLIED_METER_CPL, METER_CTL, METER_CPL, p.compensated, 0)
    describe(
        b, p, computes_ctl(b, prover) or computes_ctl(b, meter), computes_cpl(b, prover) or computes_cpl(b, meter), &liquid
    )
    if b.x[<int>MASTER_MF]:
        load(b, MASTER_MF, &first)
        factors.of[:] = [&first, NULL, NULL, &cpl, &ctl, NULL]
    else:
        prover_cts(b, p.at[<int>PROVER_CTS], &first)
        prover_cps(b, p, &cps)
        factors.of[:] = [NULL, &first, &cps, &cpl, &ctl, NULL]
    liquid_factors(b, p, &liquid, prover, &ctl, &cpl)
    combine(b, p, &factors, &ccf)
    round_and_carry(b, &ccf, p.at[<int>PROVER_CCF], b.out[<int>PROVER_CCF])
    load(b, BASE_VOLUME, &first)
    corrected_volume(b, p, &first, &ccf, PROVER_VOLUME, &prover_volume)

    liquid_factors(b, p, &liquid, meter, &ctl, &cpl)
    factors.of[:] = [NULL, NULL, NULL, &cpl, &ctl, NULL]
    combine(b, p, &factors, &ccf)
    round_and_carry(b, &ccf, p.at[<int>METER_CCF], b.out[<int>METER_CCF])
    if b.out[<int>MF]:
        indicated_volume(b, p, NOMINAL_K, &first)
        corrected_volume(b, p, &first, &ccf, METER_VOLUME, &meter_volume)
        divide(b, &prover_volume, &meter_volume, &first)
        round_lanes(b, &first, p.at[<int>MF], b.out[<int>MF], NULL)
    if b.out[<int>K_FACTOR]:
        counted_pulses(b, p, &first)
        multiply(b, &first, &ccf, &meter_volume)
        divide(b, &meter_volume, &prover_volume, &first)
        round_lanes(b, &first, p.at[<int>K_FACTOR], b.out[<int>K_FACTOR], NULL)


cdef struct Chain:
    double steps  # the product
    double off  # the furthest that it has been from a step
    double spread  # the sum of the squares of the factors' distances from 1


cdef inline Chain longer(Chain c, double factor) noexcept nogil:
    cdef double steps = nearest(c.steps * factor)
    return Chain(steps, max(c.off, fabs(c.steps * factor - steps)), c.spread + (factor - 1) * (factor - 1))


cdef bint ccf_express(Block* b, Parameters* p) noexcept nogil:
    """For factors within a half of 1. The product stays under 12, and within 12 U before each rounding.

    To round again changes nothing, so a factor of 1 matters only while the product is a single factor.
    Each rounding waits for the one before, so two short loops overlap more rows than one long one.
    """
    cdef Py_ssize_t strip, i
    cdef int position, count = 0
    cdef Name[FACTOR_COUNT] names
    cdef In[FACTOR_COUNT] f
    cdef Out ccf
    cdef Rounding r = p.at[<int>CCF], step = p.at[<int>CCF_BEFORE_MF]
    cdef Range limits = p.limits[<int>MF]
    cdef In f0, f1, f2, f3, f4, f5
    cdef Rows steps, off, spread
    cdef Chain c
    cdef double y, error = 12 * 12 * U * r.scale
    cdef bint single
    if p.keep_ones or not step.active or step.power != r.power or limits.low > 0.5 or limits.high < 1.5:
        return False
    for position in range(FACTOR_COUNT):
        names[count] = <Name>(<int>MF + p.ccf_order[position])
        count += not (b.fixed[<int>names[count]] and b.x[<int>names[count]][0] == 1)
    for strip in range(b.n // STRIP):
        for position in range(FACTOR_COUNT):
            f[position] = strip_of(b, names[position], strip) if position < count else &ONES[0]
        ccf = strip_for(b, CCF, strip)
        f0, f1, f2, f3, f4, f5 = f[0], f[1], f[2], f[3], f[4], f[5]
        for i in range(STRIP):
            c = longer(Chain(f0[i] * r.scale, 0, (f0[i] - 1) * (f0[i] - 1)), f1[i])
            single = ((f0[i] == 1) | (f1[i] == 1)) & ((c.off > 4 * U * c.steps) | (c.steps == r.scale))
            c = longer(c, f2[i])
            steps[i], off[i], spread[i] = c.steps, c.off, 1 if single else c.spread
        for i in range(STRIP):
            c = longer(longer(longer(Chain(steps[i], off[i], spread[i]), f3[i]), f4[i]), f5[i])
            y = steps_as_double(c.steps, r)
            ccf[i] = y if (c.off < 0.5 - error) & (c.spread < 0.24) else NAN
    return True


cdef bint usual_ticket(Block* b, Parameters* p) noexcept nogil:
    """Every factor but MF is rounded to the decimals of the CCF, in the order of ISO 4267-2 5.1.6."""
    cdef int place
    cdef int[FACTOR_COUNT] rounded_alike = [CTL, CPL, CSW, CCF, NET_CCF, CCF_BEFORE_CTL]
    cdef int[FACTOR_COUNT] constant = [PE, BASE, LIQUID_ALPHA, P100, PE, PE]
    cdef Rounding* r
    for place in range(FACTOR_COUNT):
        r = &p.at[rounded_alike[place]]
        if p.ccf_order[place] != place or (b.x[constant[place]] and not b.fixed[constant[place]]):
            return False
        if r.active and (not r.carried or r.least or r.power != p.at[<int>CCF].power):
            return False
    return b.x[<int>IV] != NULL and not (
        b.x[<int>SUPPLIED_CTL] or b.x[<int>SUPPLIED_CPL] or b.x[<int>OBSERVED_T] or b.out[<int>MASS]
        or p.compensated or p.composite or p.keep_ones
    )


cdef void volume_strip(const double* iv, const double* factor, Rounding r, Out volume) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(STRIP if r.least else 0):
        volume[i] = rounded_to_figures(iv[i] * factor[i], 5 * U, r)
    for i in range(0 if r.least else STRIP):
        volume[i] = rounded(iv[i] * factor[i], 6 * U, r)


cdef bint ticket_express(Block* b, Parameters* p) noexcept nogil:
    cdef Py_ssize_t strip, i
    cdef const double* x
    cdef const double* mf
    cdef double* out
    cdef double* ctl
    cdef double* cpl
    cdef double factors_of[2][STRETCH]
    cdef Rows unrounded, gross, net
    cdef Rows volumes[3]
    cdef Rounding r = p.at[<int>CCF], csw = p.at[<int>CSW]
    cdef Range factors = p.limits[<int>MF], shares = p.limits[<int>SW], indicated = p.limits[<int>IV]
    cdef double product
    if not usual_ticket(b, p):
        return False
    cdef bint in_strips = usual_liquid(b, p, True, True), each_step = p.at[<int>CCF_BEFORE_CTL].active
    if not in_strips:
        factors_in_full(b, p, factors_of[0], factors_of[1])
    for strip in range(b.n // STRIP):
        ctl, cpl = &factors_of[0][strip * STRIP], &factors_of[1][strip * STRIP]
        if in_strips:
            b.method.strip(b, p, strip, ctl, cpl)
        mf = strip_of(b, MF, strip)
        for i in range(STRIP):
            product = mf[i] * cpl[i] if inside(mf[i], factors) else NAN
            product = rounded(product, 6 * U, r) if each_step & (cpl[i] != 1) & (ctl[i] != 1) else product
            unrounded[i] = product * ctl[i]
            gross[i] = rounded(unrounded[i], 8 * U, r)
        x = strip_of(b, SW, strip)
        for i in range(STRIP):
            net[i] = rounded_csw(x[i], csw) if inside(x[i], shares) else NAN
        for i in range(0 if p.net_from_gsv else STRIP):  # MF is not rounded on its own
            product = unrounded[i]
            product = gross[i] if each_step & ((cpl[i] != 1) | (ctl[i] != 1)) else product
            net[i] = rounded(product * net[i], 10 * U, r)
        hand_over(cpl, strip_for(b, CPL, strip))
        x = strip_of(b, IV, strip)
        volume_strip(x, gross, p.at[<int>GSV], volumes[0])
        hand_over(gross, strip_for(b, CCF, strip))
        hand_over(volumes[0], strip_for(b, GSV, strip))
        volume_strip(<const double*>volumes[0] if p.net_from_gsv else x, net, p.at[<int>NSV], volumes[1])
        hand_over(volumes[1], strip_for(b, NSV, strip))
        volume_strip(x, mf, p.at[<int>TOTAL_VOLUME], volumes[2])
        hand_over(volumes[2], strip_for(b, TOTAL_VOLUME, strip))
        out = strip_for(b, CTL, strip)
        for i in range(STRIP):  # the first output speaks for the row
            product = in_doubt_with(ctl[i], volumes[0][i] + volumes[1][i] + volumes[2][i])
            out[i] = product if inside(x[i], indicated) else NAN
    return True
