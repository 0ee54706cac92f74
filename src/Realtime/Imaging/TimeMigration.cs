using System.Numerics.Tensors;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// Kirchhoff time migration of a line's stack with its model, from the floating datum. It works in tiles of bins, each of which depends
/// only on the stack, the model and the datum within <see cref="Reach"/> of it.
/// </summary>
internal static class TimeMigration
{
    public const int TileBins = 32;

    /// <summary>In bins.</summary>
    public const int Reach = Aperture + WidestStandIn;

    /// <summary>In bins to either side: 3.2 km for those of 12.5 m. On most lines the steepest dip limits the sum sooner.</summary>
    private const int Aperture = 256;

    /// <summary>A trace stands in for its half of a gap of up to so many bins.</summary>
    private const int WidestStandIn = 6;

    /// <summary>Velocities are averaged under a triangle of so many bins to either side, since a hyperbola takes them as level.</summary>
    private const int SmoothingBins = 32;

    /// <summary>A trace of this fold has half weight. The thin ends of a line are mostly noise, which would spread to the rest.</summary>
    private const float HalfWeightFold = 2;

    /// <summary>In samples of the stack, which has four to eight in a period.</summary>
    private const int FilterReach = 24, FadeLength = 8;

    /// <summary>The input is resampled so much finer, since linear interpolation of the stack's own samples would dull it.</summary>
    private const int Fineness = 2;

    /// <summary>For each of the finer samples within one of the stack's. The gain is √ω, with ω in radians a finer sample.</summary>
    private static readonly float[][] Filters =
        [.. Enumerable.Range(0, Fineness).Select(phase => HalfDerivative.Taps(Math.Tau / Fineness, FilterReach, (double)phase / Fineness))];

    public static int TileOf(double bin) => (int)Math.Floor((bin + 0.5) / TileBins);

    /// <summary>The image's own if that is up to date. Otherwise each tile is migrated when it is read, so read in order.</summary>
    public static StackSection Of(LineImage image, double binWidth)
    {
        if (image.Migrated is { IsCurrent: true } ready)
            return ready.Section;
        StackTrace[] newest = [];
        return image.Stack with { Traces = image.Stack.Traces.Changed(Migrated) };

        StackTrace Migrated(StackTrace trace)
        {
            StackTrace[] tile = newest;
            if (!Array.Exists(tile, IsSame))
                newest = tile = Tile(image, binWidth, TileOf(trace.Along / binWidth));
            return tile.First(IsSame);

            bool IsSame(StackTrace other) => other.Bin == trace.Bin;
        }
    }

    /// <summary>A trace for each bin of the tile that the stack has.</summary>
    public static StackTrace[] Tile(LineImage image, double binWidth, int tile)
    {
        AlongLine<StackTrace> stack = image.Stack.Traces;
        Axis time = image.Stack.Time;
        double step = time.Step / Fineness;
        double from = ((tile * TileBins) - 1) * binWidth;
        double to = (tile + 1) * TileBins * binWidth;
        IEnumerable<int> members = Between(stack, from, to).Where(index => TileOf(stack.AlongAt(index) / binWidth) == tile);
        Output[] outputs = [.. members.Select(index => new Output(
            stack[index] with { Samples = new float[time.Count], ElevationOnly = null },
            Slownesses(image.Model, stack.AlongAt(index), SmoothingBins * binWidth, time, step),
            ElevationAt(stack.AlongAt(index)),
            Math.Max(0, stack[index].Samples.AsSpan().IndexOfAnyExcept(0f))))];
        if (outputs.Length == 0)
            return [];

        float[] times = [.. Enumerable.Range(0, time.Count).Select(row => (float)(time[row] / step))];
        float[][] integrals = [.. Enumerable.Range(0, TileBins).Select(_ => new float[Fineness * time.Count])];
        float[][] scratch = Cores.Each(() => new float[2 * (time.Count + FilterReach)]);
        double aperture = Aperture * binWidth;
        foreach (Input[] inputs in Between(stack, from - aperture, to + aperture).Select(InputAt).Chunk(integrals.Length))
        {
            Cores.For(inputs.Length, (worker, i) => Prepare(inputs[i].Trace.Samples, scratch[worker], integrals[i]));
            Cores.For(outputs.Length, (_, row) =>
            {
                for (int i = 0; i < inputs.Length; i++)
                    Add(inputs[i], integrals[i], outputs[row]);
            });
        }
        foreach (Output output in outputs)
            Array.Clear(output.Trace.Samples, 0, output.Muted);
        return [.. outputs.Select(output => output.Trace)];

        Input InputAt(int index) => new(stack[index], ElevationAt(stack.AlongAt(index)), (float)(Gap(index, -1) + Gap(index, 1)) / 2);

        void Add(Input input, float[] integral, Output output)
        {
            float distance = (float)Math.Abs(input.Trace.Along - output.Trace.Along);
            float gain = DiffractionSum.Taper(distance / (float)aperture) * input.Trace.Fold / (input.Trace.Fold + HalfWeightFold);
            float lift = (float)(input.Elevation - output.Elevation) * output.Slownesses[0];
            Diffraction path = new(distance, input.Width, times[0], lift, gain);
            DiffractionSum.Add(integral, path, times, output.Slownesses, output.Trace.Samples, KernelWidths.Widest);
        }

        double ElevationAt(double along) => image.Floating?.At(along) ?? 0;

        // Beyond a wider gap there is nothing to stand in for, as at the end of the line.
        double Gap(int index, int side)
        {
            double gap = (uint)(index + side) < stack.Count ? Math.Abs(stack.AlongAt(index + side) - stack.AlongAt(index)) : binWidth;
            return gap < (WidestStandIn + 0.5) * binWidth ? gap : binWidth;
        }
    }

    /// <summary>The indices of what lies from one place up to another.</summary>
    private static IEnumerable<int> Between<T>(AlongLine<T> items, double from, double to) where T : IAlongLine
    {
        for (int index = items.IsEmpty ? 0 : items.Around(from).Before; index < items.Count && items.AlongAt(index) < to; index++)
        {
            if (items.AlongAt(index) >= from)
                yield return index;
        }
    }

    /// <summary>At each time, 2 / v in steps a metre, from the RMS velocities about a place.</summary>
    private static float[] Slownesses(VelocityModel model, double along, double reach, Axis time, double step)
    {
        float[] sum = new float[model.Time.Count];
        float total = 0;
        (int before, int after, float share) = model.Columns.Around(along);
        foreach (int index in Between(model.Columns, along - reach, along + reach).DefaultIfEmpty(share < 0.5 ? before : after))
        {
            float weight = (float)Math.Max(1 - (Math.Abs(model.Columns.AlongAt(index) - along) / reach), 1e-6);
            TensorPrimitives.MultiplyAdd(model.Columns[index].Rms, weight, sum, sum);
            total += weight;
        }
        return [.. Enumerable.Range(0, time.Count).Select(row => (float)(2 * total / (step * model.Time.Interpolate(sum, time[row]))))];
    }

    /// <summary>The half derivative on the finer samples, integrated for <see cref="DiffractionSum"/>.</summary>
    private static void Prepare(float[] samples, float[] scratch, float[] integral)
    {
        Span<float> filtered = scratch.AsSpan(0, samples.Length);
        Span<float> padded = scratch.AsSpan(samples.Length);
        samples.CopyTo(padded[FilterReach..]);

        // The end of the record would migrate into an event of its own.
        for (int i = 0; i < Math.Min(FadeLength, samples.Length); i++)
            padded[FilterReach + samples.Length - 1 - i] *= (float)i / FadeLength;
        for (int phase = 0; phase < Fineness; phase++)
        {
            Convolution.Apply(padded, Filters[phase], filtered, KernelWidths.Widest);
            for (int i = 0; i < samples.Length; i++)
                integral[(Fineness * i) + phase] = filtered[i];
        }
        DiffractionSum.Integrate(integral);
    }

    /// <param name="Width">The length of line that it stands for.</param>
    private sealed record Input(StackTrace Trace, double Elevation, float Width);

    /// <param name="Muted">The samples at the top that the stack has no data for, where only swings of noise would land.</param>
    private sealed record Output(StackTrace Trace, float[] Slownesses, double Elevation, int Muted);
}
