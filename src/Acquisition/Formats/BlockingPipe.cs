using System.Buffers;
using System.IO.Pipelines;

namespace Field.Acquisition.Formats;

/// <summary>
/// Reads a stream on the caller's thread, into one buffer small enough to stay in its cache. A file's own asynchronous reads
/// are handed to another thread. Completing the pipe closes the stream.
/// </summary>
internal sealed class BlockingPipe(Stream stream, int bufferBytes = 1 << 17) : PipeReader
{
    private byte[] bytes = new byte[bufferBytes];
    private int start, examined, end;
    private bool isEnd;

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ReadResult result;
        while (!TryRead(out result))
            Fill();
        return new(result);
    }

    public override bool TryRead(out ReadResult result)
    {
        result = new ReadResult(new ReadOnlySequence<byte>(bytes, start, end - start), isCanceled: false, isEnd);
        return isEnd || examined < end;
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        var all = new ReadOnlySequence<byte>(bytes);
        start = (int)all.GetOffset(consumed);
        this.examined = (int)all.GetOffset(examined);
    }

    public override void CancelPendingRead() => throw new NotSupportedException("No read is ever pending.");

    public override void Complete(Exception? exception = null) => stream.Dispose();

    private void Fill()
    {
        int kept = end - start;
        byte[] next = kept > bytes.Length / 2 ? new byte[Math.Min(2L * bytes.Length, Array.MaxLength)] : bytes;
        if (start > 0 || next != bytes)
            bytes.AsSpan(start, kept).CopyTo(next);
        int count = stream.Read(next, kept, next.Length - kept);
        bytes = next;
        start = 0;
        examined = kept;
        end = kept + count;
        isEnd = count == 0;
    }
}
