using System.Collections;
using System.Numerics;
using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Shots;

namespace Field.Realtime.Coverage;

/// <summary>The counts of one bin.</summary>
internal struct FoldCell
{
    public int Recorded;

    /// <summary>Of the recorded midpoints, in whole millimetres so that the order of the shots cannot change them.</summary>
    public long SumX, SumY;

    /// <summary>All traces of usable shots.</summary>
    public Tally Fired;
    public Tally Usable;
    public float NearOffset, FarOffset;

    /// <summary>A bit for each of 64 classes of offset that has a usable trace.</summary>
    public ulong Offsets;

    public int Planned;

    /// <summary>Of the planned shots that have been fired or passed by.</summary>
    public Tally Due;

    /// <summary>Of those passed by.</summary>
    public int Skipped;
}

/// <summary>
/// Fold in blocks of neighbouring bins. Only blocks with traces exist, and a map shares the unchanged ones with the map before.
/// Blocks that the crew has left behind are kept compressed.
/// </summary>
internal sealed class FoldGrid
{
    public const int BlockBits = 6, BlockSize = 1 << BlockBits;

    /// <summary>A block is compressed once so many maps have been made with no change to it.</summary>
    private const int IdleMaps = 64;

    private readonly Dictionary<(int Row, int Block), Shelved<FoldCell>> blocks = [];

    /// <summary>The blocks that are not compressed, each with the number of the map in which it last changed.</summary>
    private readonly Dictionary<(int Row, int Block), int> inUse = [];
    private readonly HashSet<(int Row, int Block)> changed = [];
    private ImmutableSortedDictionary<(int Row, int Block), Shelved<FoldBin>> published =
        ImmutableSortedDictionary<(int, int), Shelved<FoldBin>>.Empty;
    private (int Row, int Block) lastKey;
    private FoldCell[]? last;
    private int binCount, maps;
    private double offsetClass;

    public int TopFold { get; private set; }

    public IEnumerable<FoldCell> Cells => blocks.Values.SelectMany(block => block.Values);

    /// <summary>For changing a bin.</summary>
    public ref FoldCell this[in BinnedTrace trace]
    {
        get
        {
            (int, int) key = (trace.Row, trace.Bin >> BlockBits);
            if (last is null || key != lastKey)
            {
                if (!blocks.ContainsKey(key))
                    blocks[key] = new(new FoldCell[BlockSize]);
                last = Change(lastKey = key);
            }
            return ref last[trace.Bin & (BlockSize - 1)];
        }
    }

    /// <summary>The blocks that have changed since the last map.</summary>
    public IEnumerable<(int Row, int Block)> Changed => changed;

    public FoldCell Read(int bin, int row = 0) =>
        blocks.TryGetValue((row, bin >> BlockBits), out Shelved<FoldCell>? block) ? block.Values[bin & (BlockSize - 1)] : default;

    public void Count(ReadOnlySpan<BinnedTrace> traces, ShotLayout layout, ShotVerdict verdict, UsualSpread spread, BinRange within)
    {
        foreach (ref readonly BinnedTrace trace in traces)
        {
            if (!within.Holds(trace.Bin))
                continue;
            ref FoldCell cell = ref this[trace];
            TopFold = Math.Max(TopFold, ++cell.Recorded);
            Point midpoint = layout.Midpoint(trace.Receiver);
            cell.SumX += (long)Math.Round(midpoint.X * 1000);
            cell.SumY += (long)Math.Round(midpoint.Y * 1000);
            if (!verdict.IsUsable)
                continue;
            var one = Tally.One(trace.Offset, spread);
            cell.Fired += one;
            if (!verdict.IsTraceUsable(layout.Traces[trace.Receiver]))
                continue;
            cell.NearOffset = cell.Usable.All == 0 ? trace.Offset : Math.Min(cell.NearOffset, trace.Offset);
            cell.FarOffset = Math.Max(cell.FarOffset, trace.Offset);
            cell.Usable += one;
            cell.Offsets |= 1UL << (int)Math.Min(trace.Offset / (offsetClass = spread.FarthestOffset / 56), 63);
        }
    }

    /// <summary>Forgets the recorded traces of some bins, in every row, and keeps what the plan says of them.</summary>
    public void Clear(BinRange range)
    {
        foreach ((int Row, int Block) key in blocks.Keys)
        {
            foreach (int bin in Enumerable.Range(key.Block << BlockBits, BlockSize).Where(range.Holds))
            {
                ref FoldCell cell = ref Change(key)[bin & (BlockSize - 1)];
                cell = new() { Planned = cell.Planned, Due = cell.Due, Skipped = cell.Skipped };
            }
        }
        TopFold = Cells.Select(cell => cell.Recorded).DefaultIfEmpty().Max();
    }

    /// <summary>Marks bins of a 2D line whose forecast may have changed.</summary>
    public void Touch(BinRange range)
    {
        for (int block = range.First >> BlockBits; block <= range.Last >> BlockBits; block++)
        {
            if (blocks.ContainsKey((0, block)))
                changed.Add((0, block));
        }
    }

    /// <param name="toCome">
    /// The traces that shots to come will add to a bin, where there is no plan to say; null where that is unknown.
    /// </param>
    public IReadOnlyList<FoldBin> Publish(LineFrame frame, bool hasPlan, Func<int, Tally?> toCome)
    {
        var next = published.ToBuilder();
        var bins = new List<FoldBin>(BlockSize);
        foreach ((int Row, int Block) key in changed)
        {
            bins.Clear();
            FoldCell[] block = blocks[key].Open();
            inUse[key] = maps;
            for (int i = 0; i < BlockSize; i++)
            {
                ref FoldCell cell = ref block[i];
                if (cell.Recorded == 0 && cell.Planned == 0)
                    continue;
                int number = (key.Block << BlockBits) + i, fold = (int)cell.Usable.All;
                float? more = hasPlan ? cell.Planned - cell.Due.All : toCome(number)?.All;

                // A path from the records depends a little on which came first, and their mean does not.
                Point centre = hasPlan || frame.IsAreal
                    ? frame.Course.At(number * frame.BinWidth, key.Row * (frame.CrossWidth ?? 0))
                    : new(cell.SumX / 1000.0 / cell.Recorded, cell.SumY / 1000.0 / cell.Recorded);
                bins.Add(new(
                    number, centre, cell.Recorded, fold,
                    hasPlan ? cell.Planned : null, fold == 0 ? float.NaN : cell.NearOffset, fold == 0 ? float.NaN : cell.FarOffset)
                {
                    Row = key.Row,
                    OffsetGap = fold < 2 ? float.NaN : (float)(offsetClass * WidestGap(cell.Offsets)),
                    ForecastFold = more is { } traces ? fold + (int)MathF.Round(traces) : null,
                });
            }
            binCount += bins.Count - (next.GetValueOrDefault(key)?.Length ?? 0);
            next[key] = new([.. bins]);
        }
        maps++;
        foreach ((int Row, int Block) key in inUse.Keys.Where(key => maps - inUse[key] > IdleMaps).ToList())
        {
            blocks[key].Shelve();
            next[key].Shelve();
            inUse.Remove(key);
        }
        changed.Clear();
        last = null;
        return new SharedBins(published = next.ToImmutable(), binCount);
    }

    private FoldCell[] Change((int Row, int Block) key)
    {
        changed.Add(key);
        return blocks[key].Open();
    }

    // Between one set bit and the next.
    private static int WidestGap(ulong bits)
    {
        int widest = 0;
        for (bits >>= BitOperations.TrailingZeroCount(bits); bits > 1; bits >>= 1 + BitOperations.TrailingZeroCount(bits >> 1))
            widest = Math.Max(widest, 1 + BitOperations.TrailingZeroCount(bits >> 1));
        return widest;
    }

    /// <summary>The blocks as one list, to be read through. An index costs a step for each block before it.</summary>
    private sealed class SharedBins(ImmutableSortedDictionary<(int Row, int Block), Shelved<FoldBin>> blocks, int count)
        : IReadOnlyList<FoldBin>
    {
        public int Count => count;

        public FoldBin this[int index]
        {
            get
            {
                foreach (Shelved<FoldBin> block in blocks.Values)
                {
                    if (index < block.Length)
                        return block.Values[index];
                    index -= block.Length;
                }
                throw new ArgumentOutOfRangeException(nameof(index));
            }
        }

        public IEnumerator<FoldBin> GetEnumerator() => blocks.Values.SelectMany(block => block.Values).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
