using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// What a line's or a patch's shots have shown of the ground. It keeps a bounded number of them, and is solved only among those around a
/// source, so a shot costs the same however long the line.
/// </summary>
/// <param name="relearnShots">After this many shots in a row that differ from the earlier ones, they become the usual.</param>
internal sealed class FirstBreakModel(int relearnShots)
{
    /// <summary>Enough for a swath to find the one beside it. The shot farthest from the crew goes first.</summary>
    private const int KeptShots = 400;

    private List<ShotReadings> usual = [], former = [], strays = [];

    /// <summary>Only the line's first shot has been learnt, and it had nothing to be compared with.</summary>
    public bool RestsOnOneShot => usual.Count == 1 && former.Count == 0;

    /// <summary>
    /// Not a record with no shot in it, nor one that shows by itself that it is misplaced: a wrong geometry is never the usual.
    /// </summary>
    public static bool CanBecomeUsual(ShotFaults faults, ShotAttributes measured) =>
        measured.PickedPercent > 0 && !(faults.HasFlag(ShotFaults.Position) && double.IsNaN(measured.TimeShift));

    public LocalModel Around(Site source) => new(usual, source);

    /// <summary>What was usual before the last lasting change. A shot that goes back to it is no fault.</summary>
    public LocalModel FormerlyAround(Site source) => new(former, source);

    /// <summary>The shots since the last good one that fired but differed.</summary>
    public LocalModel StraysAround(Site source) => new(strays, source);

    public void Add(ShotReadings shot, ShotFaults faults)
    {
        if (shot.Attributes.Suspicion == ShotFaults.Position)
            return;
        // A source's term takes up a doubtful time or strength, so such a shot may join others. It is no ground to start from.
        if ((faults & (ShotFaults.Misfire | ShotFaults.Timing | ShotFaults.Position)) == 0
            && !(usual.Count == 0 && faults.HasFlag(ShotFaults.Suspect)))
        {
            if (shot.Attributes.EarlierTimeShift is > 0 or < 0)
                usual.Clear();
            if (!faults.HasFlag(ShotFaults.Rejected) && double.IsFinite(shot.Loss))
                usual.Add(shot);
            if (usual.Count > KeptShots)
                usual.Remove(usual.MaxBy(other => other.DistanceTo(shot.Source))!);
            strays.Clear();
        }
        else if (CanBecomeUsual(faults, shot.Attributes))
        {
            // Another source or other ground would otherwise spoil every shot from here to the end of the line.
            strays.Add(shot);
            if (strays.Count >= relearnShots)
            {
                former = usual;
                usual = [.. strays.TakeLast(KeptShots)];
                strays = [];
            }
        }
    }
}
