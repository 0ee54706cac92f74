namespace Field.Storage.Disks;

/// <summary>A file from <paramref name="start"/> onward, as a stream. It does not own the file.</summary>
internal sealed class DiskStream(IDiskFile file, long start) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => Math.Max(file.Length - start, 0);

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count)
    {
        count = (int)Math.Clamp(Length - Position, 0, count);
        if (!file.ReadRetrying(start + Position, buffer.AsSpan(offset, count)))
            return 0;
        Position += count;
        return count;
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        file.Write(start + Position, buffer.AsSpan(offset, count));
        Position += count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.Current ? Position : Length);

    public override void SetLength(long value) => file.Length = start + value;

    public override void Flush()
    {
    }
}
