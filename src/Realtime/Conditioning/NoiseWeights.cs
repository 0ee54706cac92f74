using System.Buffers;
using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>
/// Finds the parts of a shot's traces that are far louder than a reflection could make them: a burst against its neighbours, and the
/// cone of an aliased wave against the quiet traces of the same time. Each gets a weight that brings it down to the limit.
/// </summary>
internal sealed class NoiseWeights : IDisposable
{
    /// <summary>Power is measured in blocks of so many periods, which hold a wavelet.</summary>
    private const int BlockPeriods = 2;

    /// <summary>Traces to each side.</summary>
    private const int Neighbours = 4;

    // The ratios of power that are let pass. Gaussian noise exceeds the first in under one block in a thousand.
    private const double BurstLimit = 4, ConeLimit = 6;

    /// <summary>The share of the traces that are taken to be outside the cone.</summary>
    private const double QuietShare = 1 / 3.0;

    private readonly Recipe recipe;
    private readonly KernelWidth width;
    private readonly int block, blocks, traces;
    private readonly float[] ramp;

    // By trace and then block: the power, NaN where it is muted; the most in it and the two beside it; and its weight.
    private readonly double[] powers, peaks, weights;
    private readonly double[] quiet;

    public NoiseWeights(Recipe recipe, int traces, KernelWidth width)
    {
        this.recipe = recipe;
        this.traces = traces;
        this.width = width;
        block = Math.Clamp((int)(BlockPeriods * recipe.Period / recipe.Time.Step), 1, recipe.Time.Count);
        blocks = (recipe.Time.Count + block - 1) / block;
        ramp = new float[block];
        for (int i = 0; i < block; i++)
            ramp[i] = (float)i / block;
        powers = ArrayPool<double>.Shared.Rent(traces * blocks);
        peaks = ArrayPool<double>.Shared.Rent(traces * blocks);
        weights = ArrayPool<double>.Shared.Rent(traces * blocks);
        quiet = new double[blocks];
    }

    /// <summary>First, for every trace.</summary>
    public void Measure(int index, in FilteredTrace trace)
    {
        Span<double> power = powers.AsSpan(index * blocks, blocks), peak = peaks.AsSpan(index * blocks, blocks);
        for (int b = 0; b < blocks; b++)
        {
            int from = Math.Max(b * block, trace.First), to = Math.Min((b + 1) * block, trace.End);
            power[b] = to <= from ? double.NaN
                : trace.Scale * trace.Scale * TraceStatistics.Moments(trace.Samples.Span[from..to], 0, width).Squares / block;
        }

        // A reflection may reach a neighbour in the block before or after.
        for (int b = 0; b < blocks; b++)
            peak[b] = Math.Max(power[b], double.MaxNumber(power[Math.Max(b - 1, 0)], power[Math.Min(b + 1, blocks - 1)]));
    }

    /// <summary>Second, once.</summary>
    public void FindQuiet()
    {
        double[] some = ArrayPool<double>.Shared.Rent(traces);
        for (int b = 0; b < blocks && recipe.Cleaning.ConeSpeed > 0; b++)
            quiet[b] = Quantile(b, 0, traces, QuietShare, some);
        ArrayPool<double>.Shared.Return(some);
    }

    /// <summary>Third, for every trace.</summary>
    public void Weigh(int index, in RawTrace raw)
    {
        Cleaning cleaning = recipe.Cleaning;
        double cone = cleaning.ConeSpeed > 0 ? (raw.Offset / cleaning.ConeSpeed) + raw.Shift : double.PositiveInfinity;
        int first = Math.Max(0, index - Neighbours), end = Math.Min(traces, index + Neighbours + 1);
        Span<double> some = stackalloc double[end - first];
        for (int b = 0; b < blocks; b++)
        {
            double power = powers[(index * blocks) + b], limit = power;
            if (cleaning.WeighsBursts && MayBeBurst(power / BurstLimit, b, first, end))
                limit = double.MinNumber(limit, BurstLimit * Quantile(b, first, end, 0.5, some));
            if ((b + 1) * block * recipe.Time.Step > cone)
                limit = double.MinNumber(limit, ConeLimit * quiet[b]);
            weights[(index * blocks) + b] = limit < power ? Math.Sqrt(limit / power) : 1;
        }
    }

    /// <summary>Multiplies a trace by its weights. They change linearly, and all of a block gets at most its own.</summary>
    public void Apply(int index, Span<float> samples)
    {
        ReadOnlySpan<double> weight = weights.AsSpan(index * blocks, blocks);
        Span<float> gains = stackalloc float[block];
        for (int b = 0; b < blocks; b++)
        {
            double from = Math.Min(weight[Math.Max(b - 1, 0)], weight[b]), to = Math.Min(weight[b], weight[Math.Min(b + 1, blocks - 1)]);
            if (from == 1 && to == 1)
                continue;
            Span<float> part = samples[(b * block)..Math.Min((b + 1) * block, samples.Length)];
            Scaling.Apply(ramp, (float)(to - from), (float)-from, gains, width);
            TensorPrimitives.Multiply(part, gains[..part.Length], part);
        }
    }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(powers);
        ArrayPool<double>.Shared.Return(peaks);
        ArrayPool<double>.Shared.Return(weights);
    }

    /// <summary>Whether most of the live traces are under a power. It spares nearly every block the search for their median.</summary>
    private bool MayBeBurst(double power, int b, int first, int end)
    {
        int majority = 0;
        for (int other = first; other < end; other++)
        {
            double peak = peaks[(other * blocks) + b];
            majority += (peak < power ? 1 : 0) - (peak >= power ? 1 : 0);
        }
        return majority > 0;
    }

    /// <summary>Of some traces' peaks in a block; NaN where none is live.</summary>
    private double Quantile(int b, int first, int end, double share, Span<double> scratch)
    {
        int count = 0;
        for (int other = first; other < end; other++)
        {
            if (peaks[(other * blocks) + b] > 0)
                scratch[count++] = peaks[(other * blocks) + b];
        }
        return count == 0 ? double.NaN : Robust.Select(scratch[..count], (int)(share * count));
    }
}
