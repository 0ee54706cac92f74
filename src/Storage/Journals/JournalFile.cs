using System.Buffers;
using System.IO.Hashing;
using Field.Storage.Disks;

namespace Field.Storage.Journals;

/// <summary>Bytes of the journal that hold no entry that can be trusted.</summary>
/// <param name="IsTail">An append that never finished. Nothing in it was acknowledged.</param>
/// <param name="Shots">How many were in it; null where no later entry says.</param>
/// <param name="Ffids">The records known to have been in it; there may be more, up to <paramref name="Shots"/>.</param>
/// <param name="AfterFfid">The newest record before it.</param>
internal sealed record Damage(long Position, long Length, bool IsTail, int? Shots, ImmutableArray<int> Ffids, int? AfterFfid)
{
    /// <summary>The disk would not give the bytes, which may be sound.</summary>
    public bool IsUnread { get; init; }
}

/// <summary>Checksummed entries, one after another. Each is flushed before the next begins, so only the last can be torn.</summary>
internal sealed class JournalFile(IDiskFile file) : IDisposable
{
    /// <summary>A shot's body is read in pieces of about so many bytes, so that no reader needs a buffer for the whole.</summary>
    public const int PieceBytes = 1 << 20;

    private const int Sector = 4096;
    private const long LeastSuspect = 1 << 15;

    private JournalMark mark = JournalMark.Start;
    private bool mayHaveTail;

    // Where the reads began that failed at every try.
    private ImmutableSortedSet<long> unread = [];

    /// <summary>The shared pool would keep a whole shot's buffer for every thread that has ever read or written one.</summary>
    public static ArrayPool<byte> Buffers { get; } = ArrayPool<byte>.Create(maxArrayLength: 1 << 28, maxArraysPerBucket: 2);

    /// <summary>Where the next entry goes.</summary>
    public long Length { get; private set; }

    public JournalMark Mark => mark with { Length = Length };

    public TimeSpan RunTime => Last.RunTime;

    private EntryHeader Last => mark.Last;

    /// <summary>Finds every entry after a mark by its header, stepping over damage. It writes nothing.</summary>
    public List<EntryHeader> Scan(JournalMark from, List<Damage> damage)
    {
        mark = from;
        Length = from.Length;
        List<EntryHeader> entries = [];
        long length = file.Length;
        EntryHeader? torn = null;
        while ((ReadHeader(Length) ?? FindHeader(Length + 1, length)) is { } entry)
        {
            if (entry.Position > Length)
                damage.Add(Gap(entry));
            Length = entry.Position;
            if (entry.End > length || (entry.End == length && !IsSound(entry)))
            {
                torn = entry;
                break;
            }
            entries.Add(entry);
            mark = mark.After(entry);
            Length = entry.End;
        }
        if (Length < length)
        {
            // One append cannot explain a stretch with no header that is far longer than any entry, nor one that cannot be read.
            // Neither is cut off, for it may yet be rescued.
            long longest = Math.Max(mark.Longest, LeastSuspect);
            bool isUnread = HasFailedIn(Length, length);
            mayHaveTail = !isUnread && (torn is not null || length - Length <= 2 * longest);
            ImmutableArray<int> named = torn is { Kind: EntryKind.Shot } shot ? [shot.Ffid] : [];
            damage.Add(new Damage(Length, length - Length, mayHaveTail, Shots: null, named, NewestFfid) { IsUnread = isUnread });
            Length = mayHaveTail ? Length : length;
        }
        return entries;
    }

    /// <summary>Cuts off a torn tail. It also flushes what a killed process left in the page cache, which now counts as held.</summary>
    public void Settle()
    {
        if (mayHaveTail)
            file.Length = Length;
        file.Flush();
        mayHaveTail = false;
    }

    /// <summary>Returns once the entry is on the device. After an <see cref="IOException"/> the journal is as it was.</summary>
    /// <param name="format">The least that a reader must know. No entry has a lower one than the entry before.</param>
    public EntryHeader Append(
        EntryKind kind, ReadOnlySpan<byte> head, ReadOnlySpan<byte> body, byte codec, TimeSpan runTime, (int Id, int Ffid)? shot = null,
        int format = JobFolder.UncorrectedFormat)
    {
        EntryHeader entry = new(Length, kind, head.Length, body.Length, XxHash3.HashToUInt64(head), XxHash3.HashToUInt64(body))
        {
            Format = Math.Max(format, Last.Format),
            Codec = codec,
            RunTime = runTime,
            ShotId = shot?.Id ?? Last.ShotId,
            Ffid = shot?.Ffid ?? Last.Ffid,
            FfidBefore = shot is null ? Last.FfidBefore : Last.Ffid,
        };
        Span<byte> header = stackalloc byte[EntryHeader.Size];
        entry.Write(header);
        if (mayHaveTail)
            Settle();
        try
        {
            mayHaveTail = true;
            file.Write(entry.Position, header);
            file.Write(entry.HeadAt, head);
            if (!body.IsEmpty)
                file.Write(entry.BodyAt, body);
            file.Flush();
        }
        catch (IOException)
        {
            TrySettle();
            throw;
        }
        mark = mark.After(entry);
        Length = entry.End;
        mayHaveTail = false;
        return entry;
    }

    public EntryHeader? ReadHeader(long position)
    {
        Span<byte> bytes = stackalloc byte[EntryHeader.Size];
        return TryRead(position, bytes) ? EntryHeader.Read(bytes, position) : null;
    }

    /// <summary>Null where the head is damaged.</summary>
    public T? ReadHead<T>(EntryHeader entry, Func<ReadOnlySpan<byte>, T?> decode) where T : class =>
        ReadPart(entry.HeadAt, entry.HeadLength, entry.HeadSum, bytes => decode(bytes.Span));

    public T? ReadBody<T>(EntryHeader entry, Func<ReadOnlyMemory<byte>, T?> decode) where T : class =>
        ReadPart(entry.BodyAt, entry.BodyLength, entry.BodySum, decode);

    /// <summary>False where the body is damaged, which is known only after the last piece has been taken.</summary>
    /// <param name="lengths">Of the pieces, which together are the body.</param>
    /// <param name="take">Is given each piece's place in the body, and its bytes.</param>
    public bool ReadBody(EntryHeader entry, IEnumerable<int> lengths, Action<int, ReadOnlyMemory<byte>> take)
    {
        if (entry.End > file.Length)
            return false;
        XxHash3 sum = new();
        int start = 0;
        foreach (int length in lengths)
        {
            byte[] rented = Buffers.Rent(length);
            try
            {
                if (!TryRead(entry.BodyAt + start, rented.AsSpan(0, length)))
                    return false;
                sum.Append(rented.AsSpan(0, length));
                take(start, rented.AsMemory(0, length));
            }
            finally
            {
                Buffers.Return(rented);
            }
            start += length;
        }
        return sum.GetCurrentHashAsUInt64() == entry.BodySum;
    }

    /// <summary>The lengths of the pieces of a whole. All but the last are the longest.</summary>
    public static IEnumerable<int> Pieces(int whole, int longest)
    {
        for (int left = whole; left > 0; left -= longest)
            yield return Math.Min(left, longest);
    }

    public bool Holds(JournalMark place) => place.Length <= file.Length && ReadHeader(place.Last.Position) == place.Last;

    public bool IsSound(EntryHeader entry) =>
        ReadHead(entry, _ => "") is not null && ReadBody(entry, Pieces(entry.BodyLength, PieceBytes), (_, _) => { });

    /// <summary>Whether the disk has refused a read in that stretch since the file was opened.</summary>
    public bool HasFailedIn(long from, long to) => unread.Any(position => position >= from && position < to);

    public void Dispose() => file.Dispose();

    private int? NewestFfid => Last.ShotId > 0 ? Last.Ffid : null;

    private T? ReadPart<T>(long position, int length, ulong sum, Func<ReadOnlyMemory<byte>, T?> decode) where T : class
    {
        if (position + length > file.Length)
            return null;
        byte[] rented = Buffers.Rent(length);
        try
        {
            Span<byte> bytes = rented.AsSpan(0, length);
            return TryRead(position, bytes) && XxHash3.HashToUInt64(bytes) == sum ? decode(rented.AsMemory(0, length)) : null;
        }
        finally
        {
            Buffers.Return(rented);
        }
    }

    private Damage Gap(EntryHeader next)
    {
        bool isShot = next.Kind == EntryKind.Shot;
        int shots = (int)Math.Clamp((long)next.ShotId - Last.ShotId - (isShot ? 1 : 0), 0, int.MaxValue);
        int[] named = isShot ? [next.FfidBefore] : [next.FfidBefore, next.Ffid];
        return new Damage(Length, next.Position - Length, IsTail: false, shots, [.. named.TakeLast(shots)], NewestFfid)
        {
            IsUnread = HasFailedIn(Length, next.Position),
        };
    }

    private EntryHeader? FindHeader(long from, long length)
    {
        Span<byte> window = stackalloc byte[Sector];
        for (long start = from; start + EntryHeader.Size <= length; start += Sector - (start % Sector))
        {
            // Sector by sector, so that a bad one hides no more than itself. A mark may straddle two, so only its first byte is sought.
            Span<byte> bytes = window[..(int)Math.Min(Sector - (start % Sector), length - start)];
            if (!TryRead(start, bytes, isRetried: !unread.Contains(start - Sector)))
                continue;
            for (int at = 0; bytes[at..].IndexOf(EntryHeader.Mark[0]) is >= 0 and var found; at++)
            {
                at += found;
                bool mayBeMark = EntryHeader.Mark.StartsWith(bytes[at..Math.Min(at + EntryHeader.Mark.Length, bytes.Length)]);
                if (mayBeMark && ReadHeader(start + at) is { } entry)
                    return entry;
            }
        }
        return null;
    }

    /// <param name="isRetried">False within a run of bad sectors, which pauses would take hours to cross.</param>
    private bool TryRead(long position, Span<byte> bytes, bool isRetried = true)
    {
        try
        {
            return isRetried ? file.ReadRetrying(position, bytes) : file.Read(position, bytes);
        }
        catch (IOException)
        {
            ImmutableInterlocked.Update(ref unread, known => known.Add(position));
            return false;
        }
    }

    private void TrySettle()
    {
        try
        {
            Settle();
        }
        catch (IOException)
        {
            // The next append tries again before it writes, and a restart would take the remains for a torn tail.
        }
    }
}
