using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Display.Web.Plots;

/// <summary>Every <paramref name="Stride"/>th sample of an axis from <paramref name="First"/>, each standing for one cell.</summary>
internal readonly record struct Picks(int First, int Stride, int Total, Cells Cells)
{
    public int Count => Cells.Count;

    /// <summary>The sample in the middle of a cell.</summary>
    public int this[int cell] => Math.Min(First + (cell * Stride) + (Stride / 2), Total - 1);

    public string? Note(string what) => Stride > 1 ? $"1 {what} in {Stride}; zoom in for all" : null;
}

/// <summary>The part of one axis that a browser shows, and on how many pixels. With no ends it shows everything.</summary>
internal sealed record Extent(double? From, double? To, int Pixels)
{
    public (double From, double To) Within(PlotAxis axis) => (From ?? axis.Min, To ?? axis.Max);

    /// <summary>Cells over the visible part of the data: no finer than a pixel, nor than <paramref name="finest"/>.</summary>
    public Cells Cover(double min, double max, double finest = 0)
    {
        double from = Math.Max(From ?? min, min), to = Math.Min(To ?? max, max);
        return to > from ? new(from, to, (int)Math.Clamp(finest > 0 ? Math.Ceiling((to - from) / finest) : Pixels, 1, Pixels)) : default;
    }

    /// <summary>A cell for each visible sample, or for each pixel where those are fewer.</summary>
    public Cells Cover(Axis axis)
    {
        Cells samples = (this with { Pixels = int.MaxValue }).Pick(axis).Cells;
        return samples with { Count = Math.Min(samples.Count, Pixels) };
    }

    /// <summary>The visible samples of an axis, thinned to at most <paramref name="most"/> or to the pixels.</summary>
    /// <param name="steady">Thin by a power of two, so that the same samples are chosen again as the axis grows.</param>
    public Picks Pick(Axis axis, int most = int.MaxValue, bool steady = false)
    {
        int first = (int)Math.Clamp(Math.Floor(axis.IndexOf(From ?? axis.First)), 0, axis.Count);
        int end = (int)Math.Clamp(Math.Ceiling(axis.IndexOf(To ?? axis.Last)) + 1, first, axis.Count);
        int stride = Math.Max(1, (int)Math.Ceiling((end - first) / (double)Math.Clamp(most, 1, Pixels)));
        if (steady)
            stride = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)stride);
        if (end > first)
            first -= first % stride;
        int count = (end - first + stride - 1) / stride;
        double edge = axis[first] - (axis.Step / 2);
        return new(first, stride, axis.Count, new Cells(edge, edge + (count * stride * axis.Step), count));
    }
}

internal sealed record Viewport(Extent X, Extent Y)
{
    public static Viewport From(Query query) => new(Read(query, "x", "width"), Read(query, "y", "height"));

    private static Extent Read(Query query, string axis, string pixels)
    {
        (double? from, double? to) = (query.Number($"{axis}0"), query.Number($"{axis}1"));
        if (from is null != to is null || from >= to)
            throw new BadInputException($"{axis}0 and {axis}1", "give both or neither, the smaller first");
        return new(from, to, query.Whole(pixels, 16, 2048) ?? 600);
    }
}
