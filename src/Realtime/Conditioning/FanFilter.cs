using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>
/// Takes out linear noise: an f-k pass fan, applied in time and space. Each trace is mixed with its neighbours, each averaged over the
/// lags at which a reflection could reach it. Lags come from the receivers' own places, so gaps, uneven offsets and patches need no more.
/// </summary>
internal sealed class FanFilter
{
    /// <summary>Traces to each side. More took out no more noise, and more of the steep reflections.</summary>
    public const int Reach = 2;

    // As shares of the noise's slowness: how far a reflection may slope away from the source, and further to either side by dip.
    private const double MoveoutShare = 0.3, DipShare = 0.35;

    private readonly double spacing, samplesPerMetre;
    private readonly int length, margin;
    private readonly float[] rows, taps;
    private readonly int[] lags;
    private readonly KernelWidth width;

    public FanFilter(Recipe recipe, KernelWidth width)
    {
        this.width = width;
        spacing = recipe.Cleaning.Spacing;
        samplesPerMetre = 1 / (recipe.Cleaning.FanSpeed * recipe.Time.Step);
        length = recipe.Time.Count;
        margin = 2 + (int)((Reach + 1) * spacing * samplesPerMetre * (MoveoutShare + DipShare));
        rows = new float[((2 * Reach) + 1) * (length + (2 * margin))];
        taps = new float[((2 * Reach) + 1) * 2 * margin];
        lags = new int[taps.Length];
    }

    /// <summary>What it multiplies a reflection by at a frequency: long waves gain from the neighbours, and short ones do not.</summary>
    public static double Gain(Cleaning cleaning, double frequency)
    {
        double gain = 1;
        for (int away = 1; away <= Reach && cleaning.FanSpeed > 0; away++)
        {
            double lagRange = away * cleaning.Spacing * (MoveoutShare + (2 * DipShare)) / cleaning.FanSpeed;
            gain += 2 * Taper(away) * Resampler.Sinc(frequency * lagRange);
        }
        return Math.Max(gain, 1);
    }

    /// <summary>Fills <paramref name="output"/> with one of a shot's traces, filtered.</summary>
    public void Apply(ReadOnlySpan<RawTrace> raw, ReadOnlySpan<FilteredTrace> traces, int index, Span<float> output)
    {
        int count = 0;
        for (int other = Math.Max(0, index - Reach); other <= Math.Min(traces.Length - 1, index + Reach); other++)
        {
            double distance = raw[index].Receiver.DistanceTo(raw[other].Receiver);
            if (!traces[other].IsLive || distance >= (Reach + 1) * spacing)
                continue;
            int origin = ((other - index + Reach) * (length + (2 * margin))) + margin;
            traces[other].Samples.Span.CopyTo(rows.AsSpan(origin));
            double moveout = MoveoutShare * Math.Clamp(raw[other].Offset - raw[index].Offset, -distance, distance);
            double earliest = samplesPerMetre * (Math.Min(moveout, 0) - (DipShare * distance));
            double latest = samplesPerMetre * (Math.Max(moveout, 0) + (DipShare * distance));
            double weight = Taper(distance / spacing) * traces[other].Scale / traces[index].Scale;
            for (int lag = (int)Math.Floor(earliest); lag <= (int)Math.Ceiling(latest); lag++, count++)
            {
                lags[count] = origin + lag;
                double share = latest > earliest ? (Below(latest - lag) - Below(earliest - lag)) / (latest - earliest) : 1;
                taps[count] = (float)(weight * share);
            }
        }
        output.Clear();
        Range live = traces[index].First..traces[index].End;
        Convolution.Apply(rows.AsSpan(live.Start), taps.AsSpan(0, count), lags.AsSpan(0, count), output[live], width);
    }

    private static double Taper(double spacings) => double.CosPi(spacings / (2 * (Reach + 1)));

    /// <summary>The area of a sample's triangle of linear interpolation up to so many samples after it.</summary>
    private static double Below(double lag)
    {
        double within = Math.Clamp(lag, -1, 1);
        return 0.5 + within - (within * Math.Abs(within) / 2);
    }
}
