using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refraction;

/// <summary>A first arrival between two nodes, and the stations whose own delays it has. An uphole time has none.</summary>
/// <param name="Weight">From 0 to 1, or just over that for a pick that the geophysicist has given.</param>
internal readonly record struct Arrival(Ray Ray, int Source, int Receiver, float Time, float Weight)
{
    public const int NoStation = -1;

    /// <summary>Full weight, told from that of the picker's best by a step too small to matter.</summary>
    public const float GivenWeight = 1.0001f;

    public int Columns => Math.Abs(Ray.Receiver.Column - Ray.Source.Column);
}

/// <summary>
/// Fits a run of columns to their first arrivals:
/// <code>t = ∫ (rock + weathering) dl + a(source) + a(receiver)</code>
/// Rock and weathering are slownesses, each its start times the exponential of smooth noise, so the ground is never faster than its rock.
/// Each a is a station's own small delay. A Gauss-Newton step traces new rays, weighs the picks anew, and solves by conjugate gradients.
/// </summary>
/// <remarks>As an operator it takes a change of the unknowns to the change of each time, in that time's deviations.</remarks>
internal sealed class Tomography : ILinearOperator
{
    // What the ground is expected to be like. Halving or doubling any of these moves the statics of modelled lines by under a millisecond.
    // The rock changes by 3% over a share of the longest offset, and the start may be out by 5% all along. The weathering changes by a
    // third from one column to the next, and by as much again over a spread.
    private const double RockDeviation = 0.03, RockLength = 0.15, StartDeviation = 0.05, StartLength = 2;
    private const double WeatheringDeviation = 0.35, WeatheringLength = 0.3;

    /// <summary>
    /// In periods: the delay that a station is expected to have of its own, and the least that picks are taken to scatter.
    /// </summary>
    private const double OwnDelay = 0.02, FinestScatter = 0.02;

    /// <summary>Deviations at which a late pick has a quarter of its weight, and an early one. A wrong pick is mostly late.</summary>
    private const double Late = 2, Early = 5;

    /// <summary>
    /// The scatter is read off the best of the picks, since half may be on a wrong lobe. A Gaussian has this share within 0.45.
    /// </summary>
    private const double BestShare = 0.35, BestWithin = 0.45;

    /// <summary>Neighbouring picks share their errors, so a station's count for no more than so many that do not.</summary>
    private const double IndependentPicks = 8;

    /// <summary>The most that a logarithm changes in a step, since the rays are those of the section before it.</summary>
    private const float LongestStep = 0.7f;

    /// <summary>The weathering's base is where the start has under this share of it.</summary>
    private const double Negligible = 0.02;

    private const int OffsetClasses = 6, FewestInClass = 30, Halvings = 2;

    private readonly Arrival[] arrivals;
    private readonly StartingColumn start;
    private readonly RayTree rays;
    private readonly (SmoothNoise Prior, float[] Changes)[] planes;
    private readonly double period, redundancy;
    private readonly int cells;

    /// <summary>The arrivals in classes of offset, each of which has a scatter of its own.</summary>
    private readonly int[][] classes;

    /// <summary>Each plane's noise, and then each station's own delay in its deviations. All are 0 at the start.</summary>
    private readonly float[] unknowns;

    /// <summary>The slownesses of each column's rows in turn.</summary>
    private readonly float[] rock, weathering;

    private readonly float[] weights, inCells, inPlane, inPicks;

    /// <param name="surface">The elevation of each column.</param>
    public Tomography(SectionGrid grid, double[] surface, StartingColumn start, Arrival[] arrivals, int stations, double period)
    {
        this.arrivals = arrivals;
        this.start = start;
        this.period = period;
        cells = surface.Length * grid.Rows;
        rock = new float[cells];
        weathering = new float[cells];
        planes =
        [
            (new(grid, surface.Length, RockDeviation, depth => (RockLength * grid.Longest) + (2 * depth)), rock),
            (new(grid, surface.Length, StartDeviation, _ => StartLength * grid.Longest), rock),
            (new(grid, surface.Length, WeatheringDeviation, depth => grid.Spacing + depth), weathering),
            (new(grid, surface.Length, WeatheringDeviation, _ => WeatheringLength * grid.Longest), weathering),
        ];
        rays = new RayTree(new RayGraph(grid, surface), cells, Array.ConvertAll(arrivals, one => one.Ray), KernelWidths.Widest);
        redundancy = Math.Max(1, 2.0 * arrivals.Length / stations / IndependentPicks);
        classes = [.. Enumerable.Range(0, arrivals.Length).OrderBy(i => arrivals[i].Columns)
            .Chunk(1 + (arrivals.Length / Math.Clamp(arrivals.Length / FewestInClass, 1, OffsetClasses)))];
        unknowns = new float[FirstDelay + stations];
        inCells = new float[cells];
        inPlane = new float[cells];
        inPicks = new float[arrivals.Length];
        weights = new float[arrivals.Length];
        Misses = new float[arrivals.Length];
        Trust = new float[arrivals.Length];
    }

    /// <summary>Seconds by which each arrival is later than the fit.</summary>
    public float[] Misses { get; }

    /// <summary>Each arrival's weight, lowered by its miss.</summary>
    public float[] Trust { get; }

    public int ModelSize => unknowns.Length;

    public int DataSize => arrivals.Length;

    private int FirstDelay => planes.Length * cells;

    public double DelayOf(int station) => station == Arrival.NoStation ? 0 : OwnDelay * period * unknowns[FirstDelay + station];

    /// <param name="iterations">Of conjugate gradients, in each step.</param>
    public void Fit(int steps, int iterations, CancellationToken cancel)
    {
        Trace();
        Weigh();
        for (int step = 0; step < steps; step++)
        {
            Descend(Direction(iterations, cancel));
            Weigh();
        }
    }

    /// <summary>
    /// Where there is much weathering the rays tell only the sum, so the rock there is taken to be that at its base, and the weathering to
    /// be the rest.
    /// </summary>
    public (float[] Rock, float[] Weathering) Column(int column)
    {
        int rows = start.Rock.Length, bottom = 0;
        while (bottom < rows - 1 && start.Weathering[bottom] > Negligible * start.Rock[bottom])
            bottom++;
        float[] own = rock[(column * rows)..((column + 1) * rows)], added = weathering[(column * rows)..((column + 1) * rows)];
        for (int row = 0; row < bottom; row++)
        {
            added[row] += own[row] - own[bottom];
            own[row] = own[bottom];
        }
        return (own, added);
    }

    /// <summary>The length of the rays about each node, each counted by its trust.</summary>
    public float[] RayLengths()
    {
        float[] lengths = new float[cells];
        rays.Adjoint(Trust, lengths);
        return lengths;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        Array.Clear(inCells);
        for (int plane = 0; plane < planes.Length; plane++)
            TensorPrimitives.MultiplyAdd(Smoothed(model, plane), planes[plane].Changes, inCells, inCells);
        Array.Clear(inPicks);
        rays.Forward(inCells, inPicks);
        ReadOnlySpan<float> own = model[FirstDelay..];
        float each = (float)(OwnDelay * period);
        for (int i = 0; i < arrivals.Length; i++)
        {
            ref readonly Arrival one = ref arrivals[i];
            float delays = one.Source == Arrival.NoStation ? 0 : each * (own[one.Source] + own[one.Receiver]);
            data[i] += weights[i] * (inPicks[i] + delays);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        TensorPrimitives.Multiply(data, weights, inPicks);
        Span<float> own = model[FirstDelay..];
        float each = (float)(OwnDelay * period);
        for (int i = 0; i < arrivals.Length; i++)
        {
            ref readonly Arrival one = ref arrivals[i];
            if (one.Source == Arrival.NoStation)
                continue;
            own[one.Source] += each * inPicks[i];
            own[one.Receiver] += each * inPicks[i];
        }
        Array.Clear(inCells);
        rays.Adjoint(inPicks, inCells);
        for (int plane = 0; plane < planes.Length; plane++)
        {
            TensorPrimitives.Multiply(inCells, planes[plane].Changes, inPlane);
            planes[plane].Prior.Adjoint(inPlane, model[(plane * cells)..]);
        }
    }

    private float[] Smoothed(ReadOnlySpan<float> model, int plane)
    {
        Array.Clear(inPlane);
        planes[plane].Prior.Forward(model[(plane * cells)..], inPlane);
        return inPlane;
    }

    /// <summary>Works out the section from the unknowns, and the misses from that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Trace()
    {
        Array.Clear(rock);
        Array.Clear(weathering);
        for (int plane = 0; plane < planes.Length; plane++)
            planes[plane].Prior.Forward(unknowns.AsSpan(plane * cells), planes[plane].Changes);
        for (int cell = 0; cell < cells; cell++)
        {
            int row = cell % start.Rock.Length;
            rock[cell] = start.Rock[row] * MathF.Exp(rock[cell]);
            weathering[cell] = start.Weathering[row] * MathF.Exp(weathering[cell]);
            inCells[cell] = rock[cell] + weathering[cell];
        }
        float[] times = rays.Trace(inCells);
        for (int i = 0; i < times.Length; i++)
            Misses[i] = (float)(arrivals[i].Time - times[i] - DelayOf(arrivals[i].Source) - DelayOf(arrivals[i].Receiver));
    }

    /// <summary>
    /// By Geman and McClure's rule, under which a pick on the wrong lobe has next to no pull. A given pick is not taken for one: its
    /// pull levels off with its miss, and never fades.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh()
    {
        foreach (int[] alike in classes)
        {
            Span<double> sizes = Array.ConvertAll(alike, i => (double)Math.Abs(Misses[i]));
            double scatter = Math.Max(FinestScatter * period, Robust.Quantile(sizes, BestShare) / BestWithin);
            foreach (int i in alike)
            {
                double far = Misses[i] / scatter / (Misses[i] > 0 ? Late : Early);
                double share = 1 / (1 + (far * far));
                Trust[i] = (float)(arrivals[i].Weight * (arrivals[i].Weight > 1 ? Math.Sqrt(share) : share * share));
                weights[i] = (float)(Math.Sqrt(Trust[i] / (arrivals[i].Source == Arrival.NoStation ? 1 : redundancy)) / scatter);
            }
        }
    }

    private float[] Direction(int iterations, CancellationToken cancel)
    {
        float[] misses = new float[DataSize], pulls = new float[ModelSize], change = new float[ModelSize];
        TensorPrimitives.Multiply(Misses, weights, misses);
        TensorPrimitives.Negate(unknowns, pulls);
        ConjugateGradients solver = new() { MostIterations = iterations };
        solver.Solve([new(this, misses), new(new Identity(ModelSize), pulls)], change, cancel);
        float largest = Enumerable.Range(0, planes.Length).Max(plane => Math.Abs(TensorPrimitives.MaxMagnitude(Smoothed(change, plane))));
        TensorPrimitives.Multiply(change, Math.Min(1, LongestStep / largest), change);
        return change;
    }

    /// <summary>Ground that a step has slowed may lose its rays to ground beside it, and then half the step does better.</summary>
    private void Descend(float[] change)
    {
        double before = Cost();
        TensorPrimitives.Add(unknowns, change, unknowns);
        Trace();
        for (int halving = 0; halving < Halvings && !(Cost() < before); halving++)
        {
            TensorPrimitives.Multiply(change, 0.5f, change);
            TensorPrimitives.Subtract(unknowns, change, unknowns);
            Trace();
        }
    }

    private double Cost()
    {
        TensorPrimitives.Multiply(Misses, weights, inPicks);
        return ConjugateGradients.SumOfSquares(inPicks, unknowns);
    }

    private sealed record Identity(int ModelSize) : ILinearOperator
    {
        public int DataSize => ModelSize;

        public void Forward(ReadOnlySpan<float> model, Span<float> data) => TensorPrimitives.Add(model, data, data);

        public void Adjoint(ReadOnlySpan<float> data, Span<float> model) => Forward(data, model);
    }
}
