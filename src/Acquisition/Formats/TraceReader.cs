using System.IO.Pipelines;

namespace Field.Acquisition.Formats;

/// <summary>
/// Reads any supported format trace by trace, in constant memory and with no allocation for each trace:
/// <c>while (await reader.ReadAsync(cancel)) Use(reader.Current);</c>
/// </summary>
internal sealed class TraceReader : IAsyncDisposable
{
    private readonly PipeReader pipe;
    private readonly ReaderSettings settings;
    private readonly ByteWindow window;
    private readonly bool ownsPipe;
    private bool holdsBuffer;

    /// <summary>The caller completes the pipe.</summary>
    public TraceReader(PipeReader pipe, string origin, ReaderSettings settings) : this(pipe, origin, settings, ownsPipe: false)
    {
    }

    private TraceReader(PipeReader pipe, string origin, ReaderSettings settings, bool ownsPipe)
    {
        this.pipe = pipe;
        this.settings = settings;
        window = new ByteWindow(origin);
        this.ownsPipe = ownsPipe;
    }

    public Trace Current { get; } = new();

    /// <summary>Null until the format is recognised.</summary>
    public TraceParser? Parser { get; private set; }

    /// <summary>Bytes read so far, for showing progress.</summary>
    public long Position => window.Position;

    /// <summary>The byte after the last trace that was read.</summary>
    public long TraceEnd { get; private set; }

    public IReadOnlyList<string> Warnings => Parser?.Warnings ?? [];

    /// <summary>See <see cref="TraceParser.StopsAtBlank"/>.</summary>
    public bool StopsAtBlank { get; init; }

    /// <exception cref="BadInputException">The file cannot be opened.</exception>
    public static TraceReader Open(string path, ReaderSettings settings) => new(ShotFiles.OpenPipe(path), path, settings, ownsPipe: true);

    /// <summary>See <see cref="ByteWindow.Splice"/>. Call it before the first read.</summary>
    public void Splice(long at, long resume) => window.Splice(at, resume);

    /// <summary>Moves to the next trace, auxiliary or seismic; false at the end.</summary>
    /// <exception cref="BadInputException">The input is damaged here. The traces before it were sound.</exception>
    public ValueTask<bool> ReadAsync(CancellationToken cancel = default)
    {
        cancel.ThrowIfCancellationRequested();
        return holdsBuffer && TryParse() ? new(true) : FillAndReadAsync(cancel);
    }

    /// <summary>The same, giving the damage in place of throwing it.</summary>
    public async ValueTask<(bool IsRead, BadInputException? Damage)> TryReadAsync(CancellationToken cancel)
    {
        try
        {
            return (await ReadAsync(cancel), null);
        }
        catch (BadInputException damage)
        {
            return (false, damage);
        }
    }

    /// <summary>The same, holding the thread until it is done.</summary>
    public bool Read(CancellationToken cancel = default)
    {
        ValueTask<bool> read = ReadAsync(cancel);
        return read.IsCompleted ? read.GetAwaiter().GetResult() : read.AsTask().WaitAsync(cancel).GetAwaiter().GetResult();
    }

    public async ValueTask DisposeAsync()
    {
        if (holdsBuffer)
            pipe.AdvanceTo(window.Buffer.Start);
        holdsBuffer = false;
        if (ownsPipe)
            await pipe.CompleteAsync();
    }

    private async ValueTask<bool> FillAndReadAsync(CancellationToken cancel)
    {
        while (Parser is not { IsFinished: true })
        {
            if (window.IsEnd)
                throw new InvalidOperationException("The parser asked for bytes after the end of its input.");
            if (holdsBuffer)
                pipe.AdvanceTo(window.Buffer.Start, window.Buffer.End);
            holdsBuffer = false;
            ReadResult result = await pipe.ReadAsync(cancel);
            window.Fill(result.Buffer, result.IsCompleted);
            holdsBuffer = true;
            if (window.Sees(window.Wanted) && TryParse())
                return true;
        }
        return false;
    }

    private bool TryParse()
    {
        if (Parser is null)
        {
            Parser = FormatDetector.TryDetect(window, settings);
            Parser?.StopsAtBlank = StopsAtBlank;
        }
        if (Parser is null || !Parser.TryRead(Current))
            return false;
        TraceEnd = Position;
        return true;
    }
}
