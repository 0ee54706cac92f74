using System.Numerics;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;

namespace Field.Realtime.Engine;

/// <summary>
/// The record numbers since the recorder last started counting, and the gaps in them. They may count up or down, in any steady step,
/// and arrive in any order. Fleets that take turns may each count through a block of their own.
/// </summary>
internal sealed class RecordNumbers(AlertSettings settings)
{
    /// <summary>A wider gap is a new day's or a new reel's numbering, and not records that went astray.</summary>
    private const int WidestGap = 100;

    /// <summary>
    /// In <see cref="AlertSettings.EventShots"/>: a missing record is worth more of the observer's time than other events.
    /// </summary>
    private const int Patience = 5;

    /// <summary>As for <see cref="Fronts"/>: blocks of numbers that lie closer than this are too small to be given to fleets.</summary>
    private const int LeastReach = 4, ShortJump = 20;

    private readonly List<int> numbers = [];
    private readonly Dictionary<int, Front> frontOf = [];
    private readonly Dictionary<long, int> stepCounts = [];
    private readonly HashSet<long> excused = [];

    // By the number below the gap: the number above it, and the arrival that opened it.
    private readonly SortedDictionary<int, (int Above, int Shot)> gaps = [];
    private Fronts fronts = new(LeastReach, ShortJump);

    public int Count => numbers.Count;

    public bool IsLowest(int ffid) => numbers.Count > 0 && numbers[0] == ffid;

    public void Restart()
    {
        numbers.Clear();
        stepCounts.Clear();
        gaps.Clear();
        frontOf.Clear();
        fronts = new(LeastReach, ShortJump);
    }

    /// <summary>A number that went to something other than a shot is not missing.</summary>
    public void Excuse(int ffid) => excused.Add(ffid);

    public void Add(int ffid, int shot)
    {
        int at = numbers.BinarySearch(ffid);
        if (at >= 0)
            return;
        numbers.Insert(at = ~at, ffid);
        int? opened = shot;
        bool isBetween = at > 0 && at < numbers.Count - 1;
        bool isLate = isBetween && !Waits(numbers[at - 1], numbers[at + 1]);
        frontOf[ffid] = fronts.Add(new(ffid, 0), isMakeUp: isLate);
        if (isBetween)
        {
            stepCounts[(long)numbers[at + 1] - numbers[at - 1]]--;
            int? earlier = gaps.Remove(numbers[at - 1], out (int, int Shot) gap) ? gap.Shot : null;
            opened = isLate ? earlier : shot;
        }
        for (int below = Math.Max(at - 1, 0); below <= at && below < numbers.Count - 1; below++)
        {
            long step = (long)numbers[below + 1] - numbers[below];
            stepCounts[step] = stepCounts.GetValueOrDefault(step) + 1;
            if (step > 1 && opened is { } when)
                gaps[numbers[below]] = (numbers[below + 1], when);
        }
        foreach (int old in gaps.Where(gap => shot - gap.Value.Shot > Patience * settings.EventShots).Select(gap => gap.Key).ToList())
            gaps.Remove(old);
    }

    public IEnumerable<Finding> Findings(int shot)
    {
        if (gaps.Count == 0 || Step() is not { } step)
            yield break;
        List<int> missing = [];
        int newest = 0;
        (int Below, int Above, int Shot)? jump = null;
        foreach ((int below, (int above, int opened)) in gaps)
        {
            if (Fronts.AreTwoFleets(frontOf[below], frontOf[above]))
                continue;
            if (((long)above - below) / step > WidestGap + 1)
            {
                if (shot - opened <= settings.EventShots && !(jump?.Shot > opened))
                    jump = (below, above, opened);
                continue;
            }
            if (((long)above - below) % step != 0 || Waits(below, above))
                continue;
            for (long ffid = below + step; ffid <= above - step; ffid += step)
            {
                if (excused.Contains(ffid))
                    continue;
                missing.Add((int)ffid);
                newest = Math.Max(newest, opened);
            }
        }
        if (missing.Count > 0)
        {
            string message = $"Missing: {Words.Records(missing)}.";
            const string Action = "Look in the observer's log. If they were recorded, send them to the box again.";
            yield return new Finding("missing", AlertKind.Intake, Severity.Warning, message, Action)
            {
                Ffids = [.. missing],
                Occurrences = newest,
            };
        }
        if (jump is var (from, to, _))
        {
            string message = $"Record numbers jump between {from} and {to}.";
            yield return new Finding(
                "jump", AlertKind.Intake, Severity.Notice, message, "Check that the recorder was renumbered on purpose.")
            { Cases = [$"{from}"] };
        }
    }

    private bool Waits(int below, int above) => fronts.Awaits(frontOf[below], new(below, 0), frontOf[above], new(above, 0));

    /// <summary>
    /// The usual step where there clearly is one, and otherwise the largest that explains every number, if the recorder is seen to take
    /// it. Null where numbers jump by design, as those of stacks do that keep their first blow's.
    /// </summary>
    private long? Step()
    {
        (long usual, int times) = stepCounts.MaxBy(count => count.Value);
        if (3 * times >= 2 * (numbers.Count - 1))
            return usual;
        long common = (long)stepCounts.Where(count => count.Value > 0).Select(count => (BigInteger)count.Key)
            .Aggregate(BigInteger.GreatestCommonDivisor);
        return 4 * stepCounts.GetValueOrDefault(common) >= numbers.Count - 1 ? common : null;
    }
}
