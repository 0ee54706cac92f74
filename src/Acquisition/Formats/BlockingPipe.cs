using System.Buffers;
using System.IO.Pipelines;

namespace Field.Acquisition.Formats;

/// <summary>
/// Reads a stream on the caller's thread, into one buffer small enough to stay in its cache. A file's own asynchronous reads
/// are handed to another thread. Completing the pipe closes the stream.
/// </summary>
internal sealed class BlockingPipe(Stream stream, int bufferBytes = 1 << 17) : PipeReader
{
    private byte[] _bytes = new byte[bufferBytes];
    private int _start, _examined, _end;
    private bool _isEnd;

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
        result = new ReadResult(new ReadOnlySequence<byte>(_bytes, _start, _end - _start), isCanceled: false, _isEnd);
        return _isEnd || _examined < _end;
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        var all = new ReadOnlySequence<byte>(_bytes);
        (_start, _examined) = ((int)all.GetOffset(consumed), (int)all.GetOffset(examined));
    }

    public override void CancelPendingRead() => throw new NotSupportedException("No read is ever pending.");

    public override void Complete(Exception? exception = null) => stream.Dispose();

    private void Fill()
    {
        int kept = _end - _start;
        byte[] next = kept > _bytes.Length / 2 ? new byte[Math.Min(2L * _bytes.Length, Array.MaxLength)] : _bytes;
        if (_start > 0 || next != _bytes)
            _bytes.AsSpan(_start, kept).CopyTo(next);
        int count = stream.Read(next, kept, next.Length - kept);
        (_bytes, _start, _examined, _end, _isEnd) = (next, 0, kept, kept + count, count == 0);
    }
}
