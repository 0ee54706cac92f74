namespace Field.Realtime.Imaging;

/// <summary>How far the statics may be out before the traces that they touch are made again.</summary>
/// <param name="Radians">The RMS phase error of a supergather's traces.</param>
/// <param name="DatumWavelengths">At a node of the floating datum. Any smooth datum is as good as another, so this can be loose.</param>
internal readonly record struct StaticsTolerance(double Radians, double DatumWavelengths);

/// <summary>
/// How much is made again while the crew shoots. A few dozen shots touch a line's supergather, so a line keeps up as it goes. Hundreds
/// touch a patch's, so it leaves what it can to the time between shots and to the pauses.
/// </summary>
/// <param name="ShotsPerUpdate">A replay updates the model after so many, or once the spread has moved by so many longest offsets.</param>
/// <param name="KeepsUp">Every update waits for the stale supergathers, and those that the spread has left may be stacked again.</param>
internal sealed record Pace(int ShotsPerUpdate, double OffsetsPerUpdate, bool KeepsUp, StaticsTolerance Shooting, StaticsTolerance Paused)
{
    private const double Never = double.PositiveInfinity;

    public static Pace Line { get; } = new(32, 0.2, KeepsUp: true, Shooting: new(0.35, 0.25), Paused: new(0.06, 0.02));

    public static Pace Patch { get; } = new(64, Never, KeepsUp: false, Shooting: new(Never, Never), Paused: new(0.15, 0.02));

    /// <summary>
    /// Shots wait for the stack as they were conditioned for the cube. Beyond this, they are read and conditioned again. Few wait where
    /// the model keeps up.
    /// </summary>
    public long MostWaitingBytes => KeepsUp ? 16 << 20 : 32 << 20;
}
