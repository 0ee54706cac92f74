namespace Field.Realtime.Imaging;

/// <summary>Why a cell's confidence is low.</summary>
internal enum Doubt : byte { None, LowFold, ShortOffsets, NoSignal, EdgeOfScan }

/// <summary>
/// The model under one place, on the model's time axis. Velocities are m/s and depths metres below the datum. Never changed once made.
/// </summary>
/// <param name="AnomalyPercent">Interval velocity against the line's background; negative is slow.</param>
/// <param name="Confidence">From 0, where the cell only repeats the prior, to 1.</param>
internal sealed record ModelColumn(
    double Along, float[] Depth, float[] Interval, float[] Rms, float[] Stacking, float[] AnomalyPercent, float[] Confidence,
    Doubt[] Doubts);

/// <summary>
/// Velocity against distance along the line and two-way vertical time from the datum. Columns are in order along the line.
/// </summary>
internal sealed record VelocityModel(Axis Time, ImmutableArray<ModelColumn> Columns)
{
    /// <summary>Interpolates one of the columns' quantities, holding it constant beyond the model's edges.</summary>
    public float Sample(Func<ModelColumn, float[]> quantity, double along, double time)
    {
        int low = 0, high = Columns.Length - 1;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = Columns[middle].Along <= along ? (middle, high) : (low, middle);
        }
        ModelColumn before = Columns[low], after = Columns[high];
        float share = low == high ? 0 : (float)Math.Clamp((along - before.Along) / (after.Along - before.Along), 0, 1);
        return float.Lerp(Time.Interpolate(quantity(before), time), Time.Interpolate(quantity(after), time), share);
    }
}
