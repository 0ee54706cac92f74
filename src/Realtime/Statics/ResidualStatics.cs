using System.Numerics.Tensors;

namespace Field.Realtime.Statics;

/// <summary>
/// One step of Ronen and Claerbout's (1985) search: each station's traces are correlated with the stacks of the other traces in their
/// bins, and the peak of the sum is the shift that raises the stack power most.
/// </summary>
/// <remarks>
/// Noise has such a peak too. So the traces are cut into windows, and the odd and the even ones give a shift each. A true static is the
/// same at all times and noise is not, so shifts are applied only as far as the two agree over the stations around.
/// </remarks>
/// <param name="step">Seconds between samples.</param>
internal sealed class ResidualStatics(double step, double period, double longest)
{
    /// <summary>In periods: the length of a window, and the largest shift, beyond which the next cycle would match as well.</summary>
    private const double WindowPeriods = 4, MostPeriods = 0.45;

    /// <summary>In longest offsets, to each side: the stations whose mean shift is taken out, and those whose halves must agree.</summary>
    private const double MeanReach = 0.1, AgreementReach = 1;

    /// <summary>Where stations are far apart, either reach takes in at least so many to each side.</summary>
    private const int FewestForMean = 2, FewestForAgreement = 12;

    /// <summary>
    /// Standard errors by which the halves' correlation must stand above none, over at least so many stations. The test is made at every
    /// station in every step, so at 3.5 noise still passes now and then.
    /// </summary>
    private const double Significant = 4, FewestStations = 13;

    private readonly int lags = Math.Max(2, (int)Math.Round(MostPeriods * period / step)),
        window = (int)Math.Ceiling(WindowPeriods * period / step);
    private readonly Dictionary<StationKey, Sums> sums = [];

    /// <param name="trace">Corrected for moveout.</param>
    /// <param name="others">The mean of the other traces in its bin, and zero where there are too few.</param>
    public void Add(StationKey source, StationKey receiver, double midpoint, ReadOnlySpan<float> trace, ReadOnlySpan<float> others)
    {
        int width = (2 * lags) + 1;
        Span<float> products = stackalloc float[2 * width];
        products.Clear();
        for (int first = lags, half = 0; first < trace.Length - lags; first += window, half ^= 1)
        {
            ReadOnlySpan<float> part = others[first..Math.Min(first + window, trace.Length - lags)];
            for (int lag = 0; lag < width; lag++)
                products[(half * width) + lag] += TensorPrimitives.Dot(part, trace.Slice(first + lag - lags, part.Length));
        }
        foreach (StationKey key in (ReadOnlySpan<StationKey>)[source, receiver])
        {
            if (!sums.TryGetValue(key, out Sums? its))
                sums[key] = its = new Sums(new float[products.Length]);
            TensorPrimitives.Add(its.Products, products, its.Products);
            its.Reach = its.Reach.With(1, new(midpoint, 0));
        }
    }

    /// <summary>Changes the residual statics of the stations whose shifts are borne out.</summary>
    public void Apply(StationMap stations)
    {
        foreach (bool isSource in (bool[])[true, false])
        {
            foreach ((Measured one, double shift) in Shifts(Measure(stations.Table, isSource)))
                stations.Revise(one.Key, one.Station with { Residual = one.Station.Residual + (float)shift }, one.Reach);
        }
    }

    /// <summary>In order along the line.</summary>
    private Measured[] Measure(StaticsTable table, bool isSource)
    {
        int width = (2 * lags) + 1;
        List<Measured> all = [];
        foreach ((StationKey key, Sums its) in sums)
        {
            if (key.IsSource != isSource || !table.Stations.TryGetValue(key, out StationStatic? station))
                continue;
            float[] odd = its.Products[..width], even = its.Products[width..], whole = new float[width];
            TensorPrimitives.Add(odd, even, whole);
            all.Add(new Measured(key, station, its.Reach, Peak(odd), Peak(even), Peak(whole)));
        }
        return [.. all.Where(one => double.IsFinite(one.Odd + one.Even + one.Whole)).OrderBy(one => one.Station.Along)];
    }

    private IEnumerable<(Measured, double)> Shifts(Measured[] all)
    {
        double[] places = Array.ConvertAll(all, one => one.Station.Along);
        Measured[] brief = [.. all.Select((one, i) => LessMean(one, Around(all, i, MeanReach, FewestForMean)))];
        (double Agreement, double Errors)[] tests = [.. brief.Select((_, i) => Test(i))];
        foreach ((int i, Measured one) in brief.Index())
        {
            // Among hundreds of stations one passes by chance. A true agreement holds for its neighbours too.
            if (!tests[Math.Max(i - 1, 0)..Math.Min(i + 2, tests.Length)].All(test => test.Errors > Significant))
                continue;

            // The share of the whole's variance that is signal, by Spearman and Brown's rule for two halves.
            double signal = 2 * tests[i].Agreement / (1 + tests[i].Agreement);
            yield return (one, -signal * one.Whole);
        }

        (double, double) Test(int i)
        {
            ArraySegment<Measured> near = Around(brief, i, AgreementReach, FewestForAgreement);
            double agreement = near.Sum(other => other.Odd * other.Even)
                / Math.Sqrt(near.Sum(other => other.Odd * other.Odd) * near.Sum(other => other.Even * other.Even));

            // Fisher's z. Taking out the mean of every m stations has used up one in m of their degrees of freedom.
            double free = near.Count * (1 - (1.0 / Around(all, i, MeanReach, FewestForMean).Count));
            return (agreement, near.Count < FewestStations ? 0 : Math.Atanh(Math.Min(agreement, 0.999)) * Math.Sqrt(free - 3));
        }

        ArraySegment<Measured> Around(Measured[] some, int i, double reach, int fewest)
        {
            int from = Math.Max(0, Math.Min(IndexOf(places, places[i] - (reach * longest)), i - fewest));
            int end = Math.Min(some.Length, Math.Max(IndexOf(places, places[i] + (reach * longest)), i + fewest + 1));
            return new(some, from, end - from);
        }
    }

    // A longer wave may be a buried lens, which delays a few stations' reflections alike. It is left to the first breaks.
    private static Measured LessMean(Measured one, ArraySegment<Measured> near) => one with
    {
        Odd = one.Odd - near.Average(other => other.Odd),
        Even = one.Even - near.Average(other => other.Even),
        Whole = one.Whole - near.Average(other => other.Whole - other.Station.Residual),
    };

    private static int IndexOf(double[] places, double place)
    {
        int found = Array.BinarySearch(places, place);
        return found < 0 ? ~found : found;
    }

    /// <summary>Seconds by which the traces are late; NaN where the correlation has no peak within the lags.</summary>
    private double Peak(ReadOnlySpan<float> products)
    {
        int best = TensorPrimitives.IndexOfMax(products);
        if (best == 0 || best == products.Length - 1 || products[best] <= 0)
            return double.NaN;
        double bend = (2.0 * products[best]) - products[best - 1] - products[best + 1];
        return step * (best - lags + ((products[best + 1] - products[best - 1]) / (2 * bend)));
    }

    private sealed record Sums(float[] Products)
    {
        public StationReach Reach { get; set; } = StationReach.None;
    }

    private sealed record Measured(StationKey Key, StationStatic Station, StationReach Reach, double Odd, double Even, double Whole);
}
