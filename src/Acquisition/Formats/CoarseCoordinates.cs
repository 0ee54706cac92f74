namespace Field.Acquisition.Formats;

/// <summary>
/// Degrees to four decimals put a station anywhere within 11 m, which would make nonsense of the interval and the bins. On a straight
/// spread the stated offsets place the receivers better, and all the coordinates together place the line better than any one does.
/// </summary>
internal static class CoarseCoordinates
{
    private const int FewestReceivers = 8;

    /// <summary>The largest power of ten times <paramref name="least"/>, up to a hundred, of which every value is a multiple.</summary>
    public static double Step(Point[] points, double least)
    {
        bool Divides(double step) => points.All(point => IsWhole(point.X / step) && IsWhole(point.Y / step));
        double step = least;
        while (step < 100 && Divides(10 * step))
            step *= 10;
        return step;

        static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) < 1e-4;
    }

    /// <summary>
    /// Fits position = source + direction × offset by least squares, and moves the stations onto that line. It changes nothing unless the
    /// fit misses the coordinates by more than the offsets' own rounding, and by no more than the coordinates'.
    /// </summary>
    /// <param name="rounding">Metres between the places that the coordinates can tell apart.</param>
    /// <param name="unit">Metres to which offsets are rounded.</param>
    public static Point? Mend(Point source, TraceHeader[] traces, double rounding, double unit)
    {
        if (rounding < 3 * unit || traces.Length < FewestReceivers
            || traces.Any(trace => trace.Receiver.Position is null || trace.StatedOffset is null))
            return null;
        double[] offsets = Array.ConvertAll(traces, trace => (double)trace.StatedOffset.GetValueOrDefault());
        Point[] places = Array.ConvertAll(traces, trace => trace.Receiver.Position.GetValueOrDefault());
        int nearest = Array.IndexOf(offsets, offsets.Min());
        // Offsets with no sign change sides at the nearest receiver, which may itself be on either.
        double[][] choices = offsets[nearest] < 0 ? [offsets]
            : [.. ((int[])[nearest, nearest + 1]).Select(turn => offsets.Select((offset, i) => i < turn ? -offset : offset).ToArray())];
        var (signed, start, direction, miss) = choices.Select(choice => Fit(choice, places)).MinBy(fit => fit.Miss);
        if (!(miss > unit && miss < rounding && start.DistanceTo(source) < rounding))
            return null;
        for (int i = 0; i < traces.Length; i++)
            traces[i] = traces[i] with { Receiver = traces[i].Receiver with { Position = At(start, direction, signed[i]) } };
        return start;
    }

    private static (double[] Offsets, Point Start, Point Direction, double Miss) Fit(double[] offsets, Point[] places)
    {
        double mean = offsets.Average();
        Point centre = new(places.Average(place => place.X), places.Average(place => place.Y));
        Point slope = new(places.Select((place, i) => (place.X - centre.X) * (offsets[i] - mean)).Sum(),
            places.Select((place, i) => (place.Y - centre.Y) * (offsets[i] - mean)).Sum());
        Point direction = new(slope.X / slope.DistanceTo(default), slope.Y / slope.DistanceTo(default)),
            start = At(centre, direction, -mean);
        return (offsets, start, direction, places.Select((place, i) => place.DistanceTo(At(start, direction, offsets[i]))).Max());
    }

    private static Point At(Point start, Point direction, double offset) =>
        new(start.X + offset * direction.X, start.Y + offset * direction.Y);
}
