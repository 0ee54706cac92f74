namespace Field.Realtime.Refraction;

/// <summary>
/// Level ground as the sum of two slownesses at each row: the rock's, which reaches the surface, and what weathering adds to it.
/// The second makes the statics and the first holds the velocity model, so nothing is counted in both.
/// </summary>
/// <param name="BaseRow">The first row that is all rock.</param>
internal sealed record StartingColumn(float[] Rock, float[] Weathering, int BaseRow)
{
    /// <summary>Ground that is slower than water is loose or dry, unless nothing under it is much faster.</summary>
    private const double WaterSlowness = 1 / 1450.0, OfFastest = 0.8;

    /// <summary>Weathering goes on down while the velocity rises by this ratio in a quarter of a wavelength.</summary>
    private const double Steep = 1.06;

    /// <summary>
    /// The least rise of ln v over a section's depth. With none, no ray would dive, and none could show that there is some.
    /// </summary>
    private const double LeastRise = 0.08;

    /// <summary>A fit can only scale the weathering, so the top has a trace of it, and each row a share of the one above.</summary>
    private const float Trace = 0.1f, Tail = 0.4f;

    public static StartingColumn Of(TimeCurve curve, SectionGrid grid, double period)
    {
        float[] whole = curve.Column(grid);
        double sound = Math.Max(WaterSlowness, whole[^1] / OfFastest);
        int top = Array.FindIndex(whole, slowness => slowness <= sound);
        while (top < grid.Rows - 1 && whole[top] > Steep * grid.At(whole, grid.Depths[top] + (period / whole[top] / 4)))
            top++;
        float[] rock = [.. whole.Select((slowness, row) => row < top ? whole[top] : slowness)];
        return new(rock, [.. whole.Zip(rock, (all, its) => all - its)], top);
    }

    /// <summary>The same with room to move, as a tomography needs it.</summary>
    public StartingColumn Loosened(SectionGrid grid)
    {
        float Rise(int from, int to) => (float)Math.Exp(-LeastRise * (grid.Depths[to] - grid.Depths[from]) / grid.Depths[^1]);
        float[] rock = [.. Rock], weathering = [.. Weathering];
        for (int row = 0; row < grid.Rows; row++)
        {
            rock[row] = row > BaseRow ? Math.Min(Rock[row], rock[row - 1] * Rise(row - 1, row)) : Rock[row] * Rise(BaseRow, row);
            weathering[row] = Math.Max(Weathering[row], row == 0 ? Trace * rock[0] : Tail * weathering[row - 1]);
        }
        return new(rock, weathering, BaseRow);
    }
}
