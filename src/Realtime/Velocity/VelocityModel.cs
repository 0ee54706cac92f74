using System.Numerics.Tensors;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>Why a sample's confidence is low.</summary>
internal enum Doubt : byte { None, LowFold, ShortOffsets, NoSignal, EdgeOfScan, TooSlow, Unresolved, Structure }

/// <summary>
/// The model under one place, on the model's time axis. Velocities are m/s and depths metres below the datum. Never changed once made.
/// </summary>
/// <param name="AnomalyPercent">Interval velocity against the line's background; negative is slow.</param>
/// <param name="Confidence">From 0, where the model only repeats the prior, to 1.</param>
internal sealed record ModelColumn(
    double Along, float[] Depth, float[] Interval, float[] Rms, float[] Stacking, float[] AnomalyPercent, float[] Confidence,
    Doubt[] Doubts) : IAlongLine
{
    /// <summary>One standard deviation of the interval velocity. Empty in a refined model.</summary>
    public float[] SigmaPercent { get; init; } = [];

    /// <summary>Its stacking velocities are the office's, and stay as they are on any datum.</summary>
    public bool IsStackingGiven { get; init; }

    public bool IsFinite => TensorPrimitives.IsFiniteAll<float>(Interval) && TensorPrimitives.IsFiniteAll<float>(Stacking);
}

/// <summary>
/// Velocity against distance along the line and two-way vertical time from the datum. Columns are in order along the line.
/// </summary>
internal sealed record VelocityModel(Axis Time, AlongLine<ModelColumn> Columns)
{
    public bool HasSigma => !Columns.IsEmpty && Columns[0].SigmaPercent.Length > 0;

    /// <summary>Interpolates one of the columns' quantities, holding it constant beyond the model's edges.</summary>
    public float Sample(Func<ModelColumn, float[]> quantity, double along, double time) => Under(along)(quantity, time);

    /// <summary>The same for many samples of one place. Its columns, which may have to be read or worked out, are fetched once.</summary>
    public Func<Func<ModelColumn, float[]>, double, float> Under(double along)
    {
        (ModelColumn before, ModelColumn after, float share) = Around(along);
        return (quantity, time) => float.Lerp(Time.Interpolate(quantity(before), time), Time.Interpolate(quantity(after), time), share);
    }

    /// <summary>The columns to either side of a place, and its share of the way between them.</summary>
    public (ModelColumn Before, ModelColumn After, float Share) Around(double along)
    {
        (int before, int after, float share) = Columns.Around(along);
        return (Columns[before], Columns[after], share);
    }
}
