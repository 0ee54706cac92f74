using System.Globalization;

namespace Field.Acquisition.Intake;

/// <summary>
/// The last shot taken from a file. Reading goes on from that shot's start and not its end: finding the same shot there
/// shows that the file has only grown, and a shot that was taken for whole and then grew is taken again.
/// </summary>
/// <param name="Head">The bytes before the file's first record, which are read every time.</param>
/// <param name="Ordinal">The shot's place in the file, from 0.</param>
/// <param name="WasFollowed">Another record had started after it, so it cannot have grown.</param>
internal sealed record Bookmark(long Head, long Start, int Ordinal, int Ffid, int Traces, ulong Fingerprint, bool WasFollowed)
{
    /// <summary>Null for any text but its own; the file is then read from its start.</summary>
    public static Bookmark? Parse(string? text) => text?.Split(' ') is ["1", var a, var b, var c, var d, var e, var f, var g]
        && long.TryParse(a, out long head) && long.TryParse(b, out long start) && int.TryParse(c, out int ordinal)
        && int.TryParse(d, out int ffid) && int.TryParse(e, out int traces) && ulong.TryParse(f, out ulong fingerprint)
        && head >= 0 && start >= head
            ? new Bookmark(head, start, ordinal, ffid, traces, fingerprint, g == "1")
            : null;

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"1 {Head} {Start} {Ordinal} {Ffid} {Traces} {Fingerprint} {(WasFollowed ? 1 : 0)}");
}
