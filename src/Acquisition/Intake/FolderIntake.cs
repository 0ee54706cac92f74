using System.IO.Pipelines;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Formats.Segy;
using Field.Acquisition.Gathers;

namespace Field.Acquisition.Intake;

/// <summary>
/// Takes shots from a folder and those below it. It polls, because change notifications miss what another machine writes to a
/// share. It keeps no file open and no samples between polls, and never compares a file's time with its own clock.
/// </summary>
internal sealed class FolderIntake(
    string folder, IShotSink sink, IFileLedger ledger, ReaderSettings reader, IntakeSettings settings, TimeProvider? time = null)
{
    private readonly string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
    private readonly TimeProvider clock = time ?? TimeProvider.System;
    private readonly long started = (time ?? TimeProvider.System).GetTimestamp();
    private readonly Dictionary<string, WatchedFile> files = [];
    private readonly ShotPatience patience = new(settings);
    private double listingSeconds, pausedUntil;
    private double? unreachableSince;

    /// <summary>A folder below the watched one to leave out, such as the job's own.</summary>
    public string? ExceptFolder { get; init => field = value is null ? null : Path.TrimEndingDirectorySeparator(Path.GetFullPath(value)); }

    /// <summary>Why the folder has been out of reach for a while; null once it is back.</summary>
    public BadInputException? Outage { get; private set; }

    /// <summary>Files that were seen at the last poll and are not finished with.</summary>
    public int FilesWaiting { get; private set; }

    public long BytesRead { get; private set; }

    /// <summary>It rises with every look and every read, so it stands still only while one of them hangs.</summary>
    public long Steps { get; private set; }

    private double Now => clock.GetElapsedTime(started).TotalSeconds;

    /// <summary>Polls until cancelled, and then returns.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        try
        {
            await Task.Yield();
            while (true)
            {
                await PollAsync(cancel);
                // Listing a great many files on a slow share must not become the board's main work.
                await Task.Delay(TimeSpan.FromSeconds(Math.Max(settings.PollSeconds, Math.Min(10 * listingSeconds, 5))), clock, cancel);
            }
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
        }
    }

    /// <summary>Looks once, and delivers what is ready in natural name order.</summary>
    public async Task PollAsync(CancellationToken cancel)
    {
        try
        {
            List<WatchedFile> waiting = List();
            FilesWaiting = waiting.Count;
            Steps++;
            // One moment for all, or a later file would fall due while an earlier one of the same age had just been passed over.
            double now = Now;
            if (now < pausedUntil)
                return;
            foreach (WatchedFile file in waiting.Where(file => file.IsDue(now)).OrderBy(file => file.Name, NaturalOrder.Instance))
            {
                await VisitAsync(file, cancel);
                FilesWaiting -= file.IsDone ? 1 : 0;
            }
        }
        catch (SinkException failure) when (failure.IsStorage)
        {
            pausedUntil = Now + settings.RetrySeconds;
        }
    }

    private List<WatchedFile> List()
    {
        List<WatchedFile> waiting = [];
        double start = Now;
        try
        {
            List<FileEntry> listing = ShotFiles.List(root, ExceptFolder);
            double now = Now;
            listingSeconds = now - start;
            foreach (var (path, _, _, length, modified) in listing)
            {
                if (!files.TryGetValue(path, out WatchedFile? file))
                {
                    string name = Path.GetRelativePath(root, path);
                    files[path] = file = new WatchedFile(path, name, ledger.Find(name));
                }
                file.Observe((length, modified), now, settings.SettleSeconds);
                if (!file.IsDone)
                    waiting.Add(file);
            }
            unreachableSince = null;
            Outage = null;
        }
        catch (Exception exception) when (exception.IsFileFault)
        {
            unreachableSince ??= start;
            if (Now >= unreachableSince + settings.DoubtSeconds)
            {
                string cause = exception is DirectoryNotFoundException ? "it is not there" : exception.Message.TrimEnd('.');
                Outage ??= new(folder, $"the watched folder cannot be read ({cause}); intake resumes when it is back");
            }
        }
        return waiting;
    }

    private async Task VisitAsync(WatchedFile file, CancellationToken cancel)
    {
        file.StartReading();
        Reading reading;
        try
        {
            while ((reading = await ReadAsync(file, cancel)).End == ReadingEnd.Replaced)
                file.Bookmark = null;
        }
        catch (Exception exception) when (exception.IsFileFault)
        {
            // Locked by its writer, renamed, or on a share that has just gone: all of these pass.
            if (file.HasPersisted("unreadable", settings.StallSeconds, Now))
                await ReportAsync(file, new BadInputException(file.Name, $"it cannot be read: {exception.Message}", exception), cancel);
            file.ReadAgainAt(Now + settings.RetrySeconds);
            return;
        }
        catch (SinkException failure) when (!failure.IsStorage)
        {
            // Ending the intake would bring a restart, and the same shot first. No mark is recorded, so the next start does try again.
            string cause = $"the box failed on a shot in it ({failure.Message.TrimEnd('.')}), and left the rest of the file";
            await ReportAsync(file, new BadInputException(file.Name, cause, failure), cancel);
            file.Close();
            return;
        }
        if (reading.End == ReadingEnd.Waiting)
            return;

        bool isStray = !reading.IsRecognised && reading.Refusal?.Kind != BadInputKind.Invalid && !ShotFiles.IsMeantAsRecord(file.Path);
        if (reading.Refusal is { } refusal && !isStray)
        {
            bool mayBeUnfinished = refusal.Kind == BadInputKind.CutShort || reading.HasRoom && file.IsFilledInPlace
                || !reading.IsRecognised && file.Stamp.Length < SegyTraceHeader.Bytes;
            bool stands = mayBeUnfinished
                ? file.HasRested(settings.StallSeconds, Now) && SharedFile.Stamp(file.Path) == file.Stamp
                : file.HasPersisted(refusal.Cause, settings.DoubtSeconds, Now);
            if (!stands)
                return;
            await ReportAsync(file, refusal, cancel);
        }
        bool mayBeFilled = reading.HasRoom && !isStray;
        if (mayBeFilled || (file.MayStillFill && !file.HasRested(5 * settings.StallSeconds, Now)))
        {
            file.ReadAgainAt(Now + settings.DoubtSeconds);
            return;
        }
        file.Close();
        await RecordAsync(file, cancel);
    }

    private async Task<Reading> ReadAsync(WatchedFile file, CancellationToken cancel)
    {
        // A named pipe has no length either, and opening it would wait for ever.
        if (file.Stamp.Length == 0)
            return new(ReadingEnd.Over, new BadInputException(file.Name, "it is empty") { Kind = BadInputKind.CutShort });
        Bookmark? resumed = file.Bookmark;
        await using FileStream stream = SharedFile.Open(file.Path);
        PipeReader pipe = ShotFiles.Pipe(Splice(stream, resumed));
        var traces = new TraceReader(pipe, file.Name, reader) { StopsAtBlank = true };
        try
        {
            traces.Splice(resumed?.Head ?? 0, resumed?.Start ?? 0);
            var assembler = new ShotAssembler(file.Name, file.Name, reader)
            {
                Ordinal = resumed?.Ordinal ?? 0,
                ResumedCount = resumed?.Traces ?? 0,
            };
            BadInputException? refusal = null;
            bool isPutOff = false;
            async Task<bool> GatherAsync(TraceBatch batch)
            {
                isPutOff = !await TryDeliverAsync(file, batch, cancel);
                return !isPutOff;
            }
            try
            {
                // A file that has given a shot is one of shots, whatever the place at which it is resumed looks like.
                await foreach (FoundShot shot in ShotReader.FindAsync(traces, assembler, resumed is null ? GatherAsync : null, cancel))
                {
                    var mark = new Bookmark(file.Bookmark?.Head ?? shot.Start, shot.Start, shot.Ordinal, shot.Record.Header.Ffid,
                        shot.Record.Samples.Count, RecordNumbers.Fingerprint(shot.Record.Samples), shot.Wholeness == Wholeness.Followed);
                    bool isKnown = resumed is not null && resumed with { WasFollowed = mark.WasFollowed } == mark;
                    bool mayHaveGrown = resumed is { WasFollowed: false } && resumed.Ffid == mark.Ffid && resumed.Start == mark.Start;
                    if (resumed is not null && !isKnown && !mayHaveGrown)
                        return new(ReadingEnd.Replaced);
                    resumed = null;
                    if (!isKnown && !await TryDeliverAsync(file, shot, mark, traces, cancel))
                        return new(ReadingEnd.Waiting);
                }
            }
            catch (Exception exception) when (exception is not (IOException or UnauthorizedAccessException or OperationCanceledException
                or SinkException))
            {
                if (resumed is not null)
                    return new(ReadingEnd.Replaced);
                refusal = exception as BadInputException ?? new(file.Name, $"it could not be read: {exception.Message}", exception);
            }
            if (isPutOff)
                return new(ReadingEnd.Waiting);
            file.Reach(traces.TraceEnd, Now);
            // Padding to a block is shorter than room for another shot.
            long left = file.Stamp.Length - traces.TraceEnd, lastShot = traces.TraceEnd - (file.Bookmark?.Start ?? 0);
            bool hasRoom = (refusal is not null || left > lastShot / 2) && EndsInZeros(stream);
            return new(ReadingEnd.Over, refusal, traces.Parser is not null, hasRoom);
        }
        finally
        {
            await traces.DisposeAsync();
            await pipe.CompleteAsync();
        }
    }

    private async Task<bool> TryDeliverAsync(WatchedFile file, FoundShot shot, Bookmark mark, TraceReader traces, CancellationToken cancel)
    {
        if (shot.Wholeness != Wholeness.Followed)
        {
            file.Reach(traces.TraceEnd, Now);
            double wait = patience.SecondsFor(shot, isPreallocated: file.IsFilledInPlace || traces.Parser!.ReachedBlank);
            if (!file.HasRested(wait, Now) || SharedFile.Stamp(file.Path) != file.Stamp)
                return false;
            file.MayStillFill = shot.EndsInZero && wait > settings.SettleSeconds;
        }
        try
        {
            await SinkException.Guard(() => sink.AcceptAsync(shot.Record, cancel));
        }
        catch (BadInputException refusal)
        {
            await SinkException.Guard(() => sink.RefuseAsync(refusal, cancel));
        }
        patience.Learn(shot);
        file.Bookmark = mark;
        await RecordAsync(file, cancel);
        return true;
    }

    /// <summary>A file of gathers has no bookmark, and is read from its start each time, so it waits until it stands still.</summary>
    private async Task<bool> TryDeliverAsync(WatchedFile file, TraceBatch batch, CancellationToken cancel)
    {
        if (!file.HasRested(patience.SecondsFor(batch), Now) || SharedFile.Stamp(file.Path) != file.Stamp)
        {
            // The files beside it may show what it is before then.
            file.ReadAgainBy(Now + settings.SettleSeconds);
            return false;
        }
        await SinkException.Guard(() => sink.AcceptAsync(batch, cancel));
        patience.Learn(batch);
        return true;
    }

    private async Task ReportAsync(WatchedFile file, BadInputException refusal, CancellationToken cancel)
    {
        if (file.Reported != refusal.Cause)
            await SinkException.Guard(() => sink.RefuseAsync(refusal, cancel));
        file.Reported = refusal.Cause;
    }

    private async Task RecordAsync(WatchedFile file, CancellationToken cancel)
    {
        try
        {
            var mark = new FileMark(file.Name, file.IsDone ? file.Stamp.Length : -1, file.Stamp.ModifiedTicks, $"{file.Bookmark}");
            await ledger.RecordAsync(mark, cancel);
        }
        catch (Exception exception) when (exception.IsFileFault)
        {
            // A lost mark costs a second reading after a restart, and no shot.
        }
    }

    /// <summary>The file's headers, then all from the bookmark on.</summary>
    private SourceStream Splice(FileStream stream, Bookmark? bookmark) => new(async (buffer, cancel) =>
    {
        if (stream.Position == bookmark?.Head)
            stream.Position = bookmark.Start;
        if (stream.Position < bookmark?.Head)
            buffer = buffer[..(int)Math.Min(buffer.Length, bookmark.Head - stream.Position)];
        int count = await stream.ReadAsync(buffer, cancel);
        BytesRead += count;
        Steps++;
        return count;
    });

    private static bool EndsInZeros(FileStream stream)
    {
        Span<byte> tail = stackalloc byte[64];
        tail = tail[..RandomAccess.Read(stream.SafeFileHandle, tail, Math.Max(stream.Length - tail.Length, 0))];
        return !tail.ContainsAnyExcept((byte)0);
    }

    private enum ReadingEnd { Over, Waiting, Replaced }

    /// <param name="HasRoom">It ends in zeros that its writer may yet fill, with or without a change of its time stamp.</param>
    private readonly record struct Reading(
        ReadingEnd End, BadInputException? Refusal = null, bool IsRecognised = false, bool HasRoom = false);
}
