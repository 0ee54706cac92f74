using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Office.Sections;

/// <summary>One of the velocity sections that an export holds. <paramref name="Stem"/> names its files.</summary>
internal sealed record Quantity(string Stem, string Title, Func<ModelColumn, float[]> Values, bool IsInDepth = false)
{
    public static ImmutableArray<Quantity> All { get; } =
    [
        new("v-stack", "Stacking velocity in time, for NMO", column => column.Stacking),
        new("v-rms", "RMS velocity in time, not for NMO", column => column.Rms),
        new("v-int", "Interval velocity in time", column => column.Interval),
        new("v-int-depth", "Interval velocity in depth", column => column.Interval, IsInDepth: true),
    ];

    /// <summary>Seconds or metres.</summary>
    public Axis Vertical(ModelGrid grid, SurveyUnit unit) => IsInDepth ? grid.Depths(unit) : grid.Time;

    /// <summary>In the survey's unit a second.</summary>
    public float[] Trace(ModelGrid grid, double along, Axis vertical, SurveyUnit unit) =>
        Array.ConvertAll(IsInDepth ? grid.InDepth(Values, along, vertical) : grid.InTime(Values, along, vertical), v =>
            (float)unit.FromMetres(v));
}
