namespace Field.Realtime.Refraction;

/// <summary>
/// The nodes of a near-surface section: columns at whole multiples of a spacing along the line, and rows at depths below the surface
/// that lie ever farther apart, as first arrivals tell ever less. Metres.
/// </summary>
/// <param name="Longest">The longest offset.</param>
internal sealed record SectionGrid(double Spacing, ImmutableArray<double> Depths, double Longest)
{
    /// <summary>This bounds the cost of a long spread. What is narrower than a column is left to the stations' own terms.</summary>
    private const int MostColumnsPerOffset = 64;

    /// <summary>The first row's thickness in columns, and the ratio of each row's to the one above.</summary>
    private const double FirstStep = 0.15, Growth = 1.17;

    /// <summary>In longest offsets. A first arrival seldom turns deeper.</summary>
    private const double Bottom = 0.3;

    public int Rows => Depths.Length;

    /// <param name="binWidth">Half the receiver interval, so that the stations of an even spread stand on columns.</param>
    public static SectionGrid For(double binWidth, double longest)
    {
        double spacing = binWidth * Math.Ceiling(longest / binWidth / MostColumnsPerOffset);
        List<double> depths = [0];
        for (double step = FirstStep * spacing; depths[^1] < Bottom * longest; step *= Growth)
            depths.Add(depths[^1] + step);
        return new(spacing, [.. depths], longest);
    }

    public int ColumnAt(double along) => (int)Math.Floor((along / Spacing) + 0.5);

    public int NearestRow(double? depth) => depth > 0 ? (int)Math.Round(RowAt(depth.Value)) : 0;

    /// <summary>The fractional row of a depth, held within the grid.</summary>
    public double RowAt(double depth)
    {
        int row = 0;
        while (row < Rows - 2 && Depths[row + 1] <= depth)
            row++;
        return row + Math.Clamp((depth - Depths[row]) / (Depths[row + 1] - Depths[row]), 0, 1);
    }

    public double At(ReadOnlySpan<float> column, double depth)
    {
        double row = RowAt(depth);
        int upper = Math.Min((int)row, Rows - 2);
        return double.Lerp(column[upper], column[upper + 1], row - upper);
    }

    /// <summary>
    /// The integral of a column's values from the surface down. They are linear between rows, and constant below the last.
    /// </summary>
    public double Integral(ReadOnlySpan<float> column, double depth)
    {
        double sum = 0;
        for (int row = 0; row < Rows - 1 && Depths[row] < depth; row++)
        {
            double thickness = Depths[row + 1] - Depths[row];
            double share = Math.Min(1, (depth - Depths[row]) / thickness);
            sum += share * thickness * double.Lerp(column[row], column[row + 1], share / 2);
        }
        return sum + (Math.Max(0, depth - Depths[^1]) * column[Rows - 1]);
    }

    public double Mean(ReadOnlySpan<float> column, double top, double bottom) =>
        (Integral(column, bottom) - Integral(column, top)) / (bottom - top);
}
