using Field.Acquisition;
using Field.Realtime.Numerics;

namespace Field.Plots;

/// <summary>Every <paramref name="Stride"/>th sample of an axis from <paramref name="First"/>, each standing for one pixel.</summary>
internal readonly record struct Decimation(int First, int Stride, int Total, Partition Pixels)
{
    public int Count => Pixels.Count;

    /// <summary>The sample in the middle of a pixel.</summary>
    public int this[int pixel] => Math.Min(First + (pixel * Stride) + (Stride / 2), Total - 1);

    public string? Note(string what) => Stride > 1 ? $"1 {what} in {Stride}; zoom in for all" : null;
}

/// <summary>The part of one axis that is shown, and on how many pixels. With no ends it shows everything.</summary>
internal sealed record VisibleRange(double? From, double? To, int Pixels)
{
    public (double From, double To) Within(PlotAxis axis) => (From ?? axis.Min, To ?? axis.Max);

    /// <summary>Parts of the visible data: no finer than a pixel, nor than <paramref name="finest"/>.</summary>
    public Partition Cover(double min, double max, double finest = 0)
    {
        double from = Math.Max(From ?? min, min), to = Math.Min(To ?? max, max);
        return to > from ? new(from, to, (int)Math.Clamp(finest > 0 ? Math.Ceiling((to - from) / finest) : Pixels, 1, Pixels)) : default;
    }

    /// <summary>A part for each visible sample, or for each pixel where those are fewer.</summary>
    public Partition Cover(Axis axis)
    {
        Partition samples = (this with { Pixels = int.MaxValue }).Decimate(axis).Pixels;
        return samples with { Count = Math.Min(samples.Count, Pixels) };
    }

    /// <summary>The visible samples of an axis, thinned to at most <paramref name="most"/> or to the pixels.</summary>
    /// <param name="steady">Thin by a power of two, so that the same samples are chosen again as the axis grows.</param>
    public Decimation Decimate(Axis axis, int most = int.MaxValue, bool steady = false)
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
        return new(first, stride, axis.Count, new Partition(edge, edge + (count * stride * axis.Step), count));
    }
}

internal sealed record Viewport(VisibleRange X, VisibleRange Y)
{
    public static Viewport Whole(int width, int height) => new(new(null, null, width), new(null, null, height));

    public static Viewport From(Query query) => new(Read(query, "x", "width"), Read(query, "y", "height"));

    private static VisibleRange Read(Query query, string axis, string pixels)
    {
        (double? from, double? to) = (query.Number($"{axis}0"), query.Number($"{axis}1"));
        if (from.HasValue != to.HasValue || from >= to)
            throw new BadInputException($"{axis}0 and {axis}1", "give both or neither, the smaller first");
        return new(from, to, query.Whole(pixels, 16, 2048) ?? 600);
    }
}
