using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;

namespace Field.Realtime.Engine;

/// <summary>Counts the records as they arrive, and tells a repeat and a reshoot from a new shot with a number that was used.</summary>
internal sealed class ArrivalLog(AlertSettings settings)
{
    /// <summary>Some recorders give every record one number, so only this many of the newest with a number can be reshot.</summary>
    private const int MostWithOneNumber = 16;

    /// <summary>With no position to go by, the line's lowest number after this many others is a restart and not a reshoot.</summary>
    private const int ShortestRun = 5;

    private readonly HashSet<ShotDigest> digests = [];
    private readonly Dictionary<int, List<int>> idsOfNumber = [];
    private int runBegan;

    // The newest arrival, if its number was used before. One such is a slip, and two in a row mean that the count has started again.
    private (int Id, int Ffid)? reuse;

    /// <summary>It is also the newest one's id.</summary>
    public int Count { get; private set; }

    public RecordNumbers Numbers { get; } = new(settings);

    public bool Knows(ShotDigest digest) => digests.Contains(digest);

    /// <summary>The same record is then no longer a repeat.</summary>
    public void Forget(ShotDigest digest) => digests.Remove(digest);

    /// <summary>For a shot that leaves the line with no reshoot in its place.</summary>
    public void Withdraw(HeldShot shot) => idsOfNumber.GetValueOrDefault(shot.Summary.Ffid)?.Remove(shot.Id);

    /// <summary>The shot that a new record takes the place of, or null where it is a shot of its own.</summary>
    public HeldShot? Replaced(ShotHeader placed, bool isTest, ShotDigest digest, LineFrame? frame, IReadOnlyDictionary<int, HeldShot> shots)
    {
        List<HeldShot> namesakes = [.. idsOfNumber.GetValueOrDefault(placed.Ffid, []).Select(id => shots[id]).Reverse()];
        return namesakes.Find(shot => shot.Digest.Samples == digest.Samples) ?? namesakes.Find(IsReshot);

        bool IsReshot(HeldShot earlier)
        {
            if (placed.Ffid == 0 || isTest || earlier.Summary.IsTest)
                return false;
            StationId was = StationId.Of(earlier.Summary.Source, frame), now = StationId.Of(placed.Source, frame);
            // A record that is replaced leaves the line, so one from another place is kept even if its numbers are all the same.
            if (was.IsComparableTo(now))
                return was.IsSameAs(now) && !(was.DistanceTo(now) >= frame?.BinWidth);
            return earlier.Time == TimeAxis.Of(placed) && earlier.Id >= (reuse?.Id ?? runBegan)
                && !(Numbers.IsLowest(placed.Ffid) && Numbers.Count > ShortestRun);
        }
    }

    /// <returns>Whether it uses the number of another shot, which is kept.</returns>
    public bool Add(LineEvent.ShotTaken taken, HeldShot? replaced)
    {
        int ffid = taken.Header.Ffid;
        Count = Math.Max(Count, taken.Id);
        digests.Add(taken.Digest);
        // The number that the box made up for a gathered shot is not the recorder's, and follows no other.
        if (taken.Header.Gathered is { Number: 0 })
            return false;
        if (taken.Verdict.IsTest && replaced is null)
        {
            // Recorders number their tests among the shots or far from them.
            Numbers.Excuse(ffid);
            return false;
        }
        idsOfNumber.TryAdd(ffid, []);
        List<int> namesakes = idsOfNumber[ffid];
        bool isReused = replaced is null && ffid != 0 && namesakes.Count > 0 && namesakes[^1] >= runBegan;
        if (replaced is not null)
            idsOfNumber.GetValueOrDefault(replaced.Summary.Ffid)?.Remove(replaced.Id);
        if (isReused && reuse is { } first)
        {
            runBegan = first.Id;
            Numbers.Restart();
            Numbers.Add(first.Ffid, first.Id);
        }
        reuse = isReused && reuse is null ? (taken.Id, ffid) : null;
        namesakes.Add(taken.Id);
        if (namesakes.Count > MostWithOneNumber)
            namesakes.RemoveAt(0);
        if (ffid != 0)
            Numbers.Add(ffid, Count);
        return isReused;
    }
}
