using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>The recent shots that a new one is held against. Its size is bounded, however long the line.</summary>
internal sealed class LineHistory(QualitySettings settings)
{
    private const int KeptShots = 20, KeptNoises = 200;

    private readonly List<double> noises = [];
    private List<ShotProfile> usual = [], strays = [];

    /// <summary>Good shots, oldest first.</summary>
    public IReadOnlyList<ShotProfile> Usual => usual;

    /// <summary>What was usual before the last lasting change. A shot that goes back to it is no fault.</summary>
    public IReadOnlyList<ShotProfile> Former { get; private set; } = [];

    /// <summary>The shots since the last good one that fired but differed.</summary>
    public IReadOnlyList<ShotProfile> Strays => strays;

    /// <summary>A low quantile over many shots, so that a wind that rises slowly does not carry it along.</summary>
    public double Noise => Robust.Quantile(noises, 0.3);

    public int NoiseCount => noises.Count;

    public void Add(ShotProfile shot, ShotFaults faults)
    {
        if (shot.Noise > 0)
            Keep(noises, shot.Noise, KeptNoises);
        if ((faults & (ShotFaults.Misfire | ShotFaults.Timing | ShotFaults.Position)) == 0)
        {
            if (shot.Attributes.EarlierTimeShift is > 0 or < 0)
                usual.Clear();
            if (!faults.HasFlag(ShotFaults.Rejected) && double.IsFinite(shot.Signal))
                Keep(usual, shot, KeptShots);
            strays.Clear();
        }
        else if (CanBecomeUsual(faults, shot.Attributes))
        {
            // Another source or other ground would otherwise spoil every shot from here to the end of the line.
            // Its distance from the old usual is no measure of how well the new one repeats.
            shot.Attributes = new ShotAttributes();
            strays.Add(shot);
            if (strays.Count >= settings.RelearnShots)
                (Former, usual, strays) = (usual, [.. strays.TakeLast(KeptShots)], []);
        }
    }

    /// <summary>
    /// Not a record with no shot in it, nor one that its own first breaks show to be misplaced, with no other to compare.
    /// </summary>
    public static bool CanBecomeUsual(ShotFaults faults, ShotAttributes measured) =>
        measured.PickedPercent > 0 && !(faults.HasFlag(ShotFaults.Position) && double.IsNaN(measured.TimeShift));

    /// <summary>The few shots nearest on the ground, nearest first; the newest where positions are unknown or equal.</summary>
    public static ShotProfile[] Near(IEnumerable<ShotProfile> shots, ShotProfile shot) =>
        [.. shots.Reverse().OrderBy(other => (shot.Source.Position, other.Source.Position) is ({ } a, { } b) ? a.DistanceTo(b) : 0)
            .Take(5)];

    /// <summary>The standard deviation about zero of one attribute; zero until there are enough shots to tell.</summary>
    public static double Scatter(IEnumerable<ShotProfile> shots, Func<ShotAttributes, double> value)
    {
        double[] sizes = [.. shots.Select(shot => Math.Abs(value(shot.Attributes))).Where(double.IsFinite)];
        return sizes.Length < 3 ? 0 : 1.48 * Robust.Median(sizes.AsSpan());
    }

    private static void Keep<T>(List<T> list, T item, int most)
    {
        list.Add(item);
        if (list.Count > most)
            list.RemoveAt(0);
    }
}
