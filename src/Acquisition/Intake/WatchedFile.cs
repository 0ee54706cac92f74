namespace Field.Acquisition.Intake;

/// <summary>What the folder intake knows of one file. Times are seconds on a monotonic clock.</summary>
internal sealed class WatchedFile
{
    /// <summary>A file that never stands still is read this often for the shots that are behind the writer.</summary>
    private const double BusySeconds = 2;

    private double changedAt, readAt, dueAt;
    private long reached = -1;
    private (long, long) stampReached;
    private bool changedSinceRead;
    private (string Cause, double Since)? trouble;

    public WatchedFile(string path, string name, FileMark? mark)
    {
        Path = path;
        Name = name;
        Bookmark = Bookmark.Parse(mark?.Bookmark);
        Stamp = mark is null ? (-1, 0) : (mark.Length, mark.ModifiedTicks);
        IsDone = Stamp.Length >= 0;
    }

    public string Path { get; }

    /// <summary>Relative to the watched folder.</summary>
    public string Name { get; }

    public (long Length, long ModifiedTicks) Stamp { get; private set; }

    public Bookmark? Bookmark { get; set; }

    /// <summary>Nothing more is to be had from it until it changes.</summary>
    public bool IsDone { get; private set; }

    /// <summary>It has changed without growing, so its length says nothing of how much is written.</summary>
    public bool IsFilledInPlace { get; private set; }

    /// <summary>Its last shot was taken with zeros at its end that may yet be filled.</summary>
    public bool MayStillFill { get; set; }

    /// <summary>The cause that the crew was last told of.</summary>
    public string? Reported { get; set; }

    public void Observe((long Length, long ModifiedTicks) stamp, double now, double settle)
    {
        if (stamp == Stamp)
            return;
        IsFilledInPlace = stamp.Length == Stamp.Length;
        // Shrunk, or changed where it was full: it has been written afresh.
        if (stamp.Length < Stamp.Length || IsFilledInPlace && IsDone)
        {
            Bookmark = null;
            Reported = null;
        }
        if (!changedSinceRead)
            readAt = now;
        Stamp = stamp;
        IsDone = false;
        changedAt = now;
        dueAt = now + settle;
        changedSinceRead = true;
    }

    public bool IsDue(double now) => !IsDone && (now >= dueAt || changedSinceRead && now >= readAt + BusySeconds);

    public void StartReading() => changedSinceRead = false;

    /// <summary>Notes how far the data went. A writer through a memory map or a lazy share moves that and not the time stamp.</summary>
    public void Reach(long position, double now)
    {
        if (reached >= 0 && position != reached && stampReached == Stamp)
        {
            changedAt = now;
            IsFilledInPlace = true;
        }
        (reached, stampReached) = (position, Stamp);
    }

    /// <summary>Whether it has stood unchanged for so long. If not, it falls due when it has.</summary>
    public bool HasRested(double seconds, double now)
    {
        dueAt = changedAt + seconds;
        return now >= dueAt;
    }

    /// <summary>Whether this same trouble has been met for so long, however the file grew. If not, it falls due when it has.</summary>
    public bool HasPersisted(string cause, double seconds, double now)
    {
        if (trouble?.Cause != cause)
            trouble = (cause, now);
        dueAt = trouble.Value.Since + seconds;
        return now >= dueAt;
    }

    public void ReadAgainAt(double time) => dueAt = time;

    public void ReadAgainBy(double time) => dueAt = Math.Min(dueAt, time);

    public void Close()
    {
        IsDone = true;
        trouble = null;
    }
}
