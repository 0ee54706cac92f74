using System.Buffers;

namespace Field.Acquisition.Formats;

/// <summary>The bytes that have arrived and are not yet consumed. It is all that a parser sees of its input.</summary>
internal sealed class ByteWindow(string origin)
{
    private ReadOnlySequence<byte> buffer;
    private byte[] scratch = [];
    private long spliceAt = -1;
    private long spliceGap;

    public string Origin => origin;

    public ReadOnlySequence<byte> Buffer => buffer;

    public long Length { get; private set; }

    /// <summary>No more bytes will come.</summary>
    public bool IsEnd { get; private set; }

    /// <summary>Of the window's first byte in the file.</summary>
    public long Position { get; private set; }

    /// <summary>The length at which it is worth asking the parser again.</summary>
    public long Wanted { get; private set; }

    /// <summary>Bytes that were consumed before they came.</summary>
    public long Owed { get; private set; }

    public bool IsSpliced => spliceGap > 0;

    /// <summary>Says that the input leaves out the file's bytes from <paramref name="at"/> up to <paramref name="resume"/>.</summary>
    public void Splice(long at, long resume)
    {
        spliceAt = at;
        spliceGap = resume - at;
        Consume(0);
    }

    public void Fill(ReadOnlySequence<byte> buffer, bool isEnd)
    {
        long paid = Math.Min(Owed, buffer.Length);
        Owed -= paid;
        this.buffer = buffer.Slice(paid);
        Length = this.buffer.Length;
        IsEnd = isEnd;
    }

    /// <summary>Whether that many bytes are here, or all that there will ever be.</summary>
    public bool Sees(long count)
    {
        Wanted = count;
        return Length >= count || IsEnd;
    }

    /// <summary>Whether that many bytes are here; throws if they never will be.</summary>
    public bool Has(long count, string what) => Sees(count) && (Length >= count ? true : throw CutShort(what));

    /// <summary>Valid until the next call.</summary>
    public ReadOnlySpan<byte> Peek(long offset, int count)
    {
        ReadOnlySpan<byte> first = buffer.FirstSpan;
        if (offset + count <= first.Length)
            return first.Slice((int)offset, count);
        if (scratch.Length < count)
            scratch = new byte[count];
        buffer.Slice(offset, count).CopyTo(scratch);
        return scratch.AsSpan(0, count);
    }

    /// <summary>As much of the range as is here.</summary>
    public ReadOnlySpan<byte> PeekUpTo(long offset, int count) =>
        offset >= Length ? [] : Peek(offset, (int)Math.Min(count, Length - offset));

    /// <summary>The count may exceed what is here; the rest is dropped as it comes.</summary>
    public void Consume(long count)
    {
        long here = Math.Min(count, Length);
        buffer = buffer.Slice(here);
        Length -= here;
        Owed += count - here;
        Position += count;
        if (Position == spliceAt)
            Position += spliceGap;
    }

    /// <summary>Consumes zeros but for the last few, and asks for more; false if something else follows them.</summary>
    public bool ConsumeZeros(int keep)
    {
        var reader = new SequenceReader<byte>(buffer);
        Consume(Math.Max(0, reader.AdvancePast(0) - keep));
        Wanted = Length + 1;
        return reader.End;
    }

    public BadInputException Invalid(string cause) => new(origin, cause);

    public BadInputException CutShort(string what) =>
        new(origin, $"it is cut short: it ends at byte {Position + Length - Owed}, inside {what}") { Kind = BadInputKind.CutShort };
}
