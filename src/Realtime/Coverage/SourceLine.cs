using Field.Acquisition.Geometry;

namespace Field.Realtime.Coverage;

/// <summary>The planned shots of one source line, or of one row or column of a patch, in order, and which have been fired.</summary>
internal sealed class SourceLine<TShot>
{
    private readonly List<(double Key, TShot Shot)> shots = [];
    private readonly List<(double Key, TShot Shot)> fired = [];

    /// <summary>Gives the key by which the line knows it: the one given, or the next that is free.</summary>
    public double Add(double key, TShot shot)
    {
        int at = IndexIn(shots, key);
        for (; at < shots.Count && shots[at].Key == key; at++)
            key = Math.BitIncrement(key);
        shots.Insert(at, (key, shot));
        return key;
    }

    public void SetFired(double key, bool isFired)
    {
        int at = IndexIn(fired, key);
        bool wasFired = at < fired.Count && fired[at].Key == key;
        if (isFired && !wasFired)
            fired.Insert(at, shots[IndexIn(shots, key)]);
        else if (wasFired && !isFired)
            fired.RemoveAt(at);
    }

    /// <summary>The nearest fired shots on either side of one that is not fired; null unless there are both.</summary>
    public (TShot Before, TShot After)? FiredAround(double key) =>
        IndexIn(fired, key) is > 0 and var at && at < fired.Count ? (fired[at - 1].Shot, fired[at].Shot) : null;

    /// <summary>A shot, and those between it and the nearest fired one on either side.</summary>
    public IEnumerable<TShot> StretchAbout(double key)
    {
        int before = IndexIn(fired, key) - 1, after = IndexIn(fired, Math.BitIncrement(key));
        int first = before < 0 ? IndexIn(shots, key) : IndexIn(shots, fired[before].Key);
        int last = after == fired.Count ? IndexIn(shots, key) : IndexIn(shots, fired[after].Key);
        return shots.Take(first..(last + 1)).Select(shot => shot.Shot);
    }

    private static int IndexIn(List<(double Key, TShot Shot)> list, double key) => Sorted.FirstNotBelow(list, shot => shot.Key, key);
}
