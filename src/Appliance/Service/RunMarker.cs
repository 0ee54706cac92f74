using System.Globalization;

namespace Field.Appliance.Service;

/// <summary>
/// A note that stands from the start of the process to its clean stop, so that the next one knows how this one ended.
/// It is in memory, so a power cut leaves none.
/// </summary>
internal sealed class RunMarker
{
    private const string Name = "running", Unexplained = "it crashed, ran out of memory or was killed";

    private readonly ServiceManager manager;
    private readonly Lock gate = new();
    private int shortRuns;

    public RunMarker(ServiceManager manager)
    {
        this.manager = manager;
        if (manager.Read(Name)?.Split('\n', 2) is [var count, var cause]
            && int.TryParse(count, CultureInfo.InvariantCulture, out int earlier))
        {
            EarlierEnd = cause;
            EarlierShortRuns = earlier;
        }
        shortRuns = EarlierShortRuns + 1;
        Blame(null);
    }

    /// <summary>Why the process before this one ended; null if it was told to, or if there was none since the board started.</summary>
    public string? EarlierEnd { get; }

    /// <summary>How many in a row ended before they had lasted.</summary>
    public int EarlierShortRuns { get; }

    /// <summary>What to say if the process ends now. Null is no known cause.</summary>
    public void Blame(string? cause)
    {
        lock (gate)
            manager.Write(Name, $"{shortRuns}\n{cause ?? Unexplained}");
    }

    public void HasLasted()
    {
        shortRuns = 0;
        Blame(null);
    }

    public void StoppedCleanly() => manager.Write(Name, null);
}
