using System.Buffers.Binary;
using Field.Realtime.Numerics;

namespace Field.Plots;

internal enum RasterStyle { Smooth, Cells, Wiggle }

/// <summary>Equal pixels side by side, from the outer edge of the first to that of the last.</summary>
internal readonly record struct Partition(double From, double To, int Count)
{
    public double Step => (To - From) / Count;

    public double Centre(int pixel) => From + ((pixel + 0.5) * Step);

    public int IndexOf(double value) => (int)Math.Clamp(Math.Floor((value - From) / Step), -1, Count);
}

/// <summary>
/// An image of values, column after column, as little-endian 16-bit levels: 0 is no data, 1 is <see cref="Min"/> and 65535 is
/// <see cref="Max"/>.
/// </summary>
internal sealed record Raster(RasterStyle Style, double X0, double X1, int Columns,
    double Y0, double Y1, int Rows, double Min, double Max, byte[] Levels)
{
    /// <summary>From 0 to 255 for each pixel.</summary>
    public byte[]? Confidence { get; init; }

    /// <summary>For each pixel, one standard deviation of its interval velocity, in tenths of a percent.</summary>
    public byte[]? Sigma { get; init; }

    /// <summary>For each pixel, an index into <see cref="DoubtNames"/>.</summary>
    public byte[]? Doubts { get; init; }

    public IReadOnlyList<string>? DoubtNames { get; init; }

    /// <summary>A signed byte for each pixel: the amplitude of a reflection, which darkens or lightens its colour.</summary>
    public byte[]? Shade { get; init; }

    /// <param name="values"><c>values[column * rows.Count + row]</c>, NaN where there is nothing.</param>
    public static Raster? Of(RasterStyle style, Partition columns, Partition rows, ReadOnlySpan<float> values)
    {
        if (columns.Count == 0 || rows.Count == 0)
            return null;
        double min = double.PositiveInfinity, max = double.NegativeInfinity;
        foreach (float value in values)
        {
            if (float.IsFinite(value))
            {
                min = Math.Min(min, value);
                max = Math.Max(max, value);
            }
        }
        if (min > max)
            return null;

        var levels = new byte[values.Length * 2];
        double scale = max > min ? (ushort.MaxValue - 1) / (max - min) : 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (float.IsFinite(values[i]))
                BinaryPrimitives.WriteUInt16LittleEndian(levels.AsSpan(2 * i), (ushort)(1.5 + ((values[i] - min) * scale)));
        }
        return new(style, columns.From, columns.To, columns.Count, rows.From, rows.To, rows.Count, min, max, levels);
    }

    /// <summary>NaN where there is nothing.</summary>
    public double ValueAt(int pixel)
    {
        int level = BinaryPrimitives.ReadUInt16LittleEndian(Levels.AsSpan(2 * pixel));
        return level == 0 ? double.NaN : double.Lerp(Min, Max, (level - 1.0) / (ushort.MaxValue - 1));
    }

    public static float[] Blank(Partition columns, Partition rows)
    {
        var values = new float[columns.Count * rows.Count];
        Array.Fill(values, float.NaN);
        return values;
    }

    /// <summary>A value that a share of the finite ones lie below, from an even sample of them; NaN with none.</summary>
    public static double Percentile(ReadOnlySpan<float> values, double share)
    {
        var sample = new List<double>();
        for (int i = 0; i < values.Length; i += (values.Length / 20_000) | 1)
            sample.Add(values[i]);
        return Robust.Quantile(sample, share, QuantileRule.Lower);
    }
}
