using Field.Acquisition;
using Field.Storage.Journals;

namespace Field.Storage.Spools;

/// <summary>An entry of the spool: traces of one file and one length, sorted by their shots' keys. Its properties are stored.</summary>
/// <param name="TraceBytes">What each takes.</param>
internal sealed record SpoolRun(string Origin, ImmutableArray<string> Warnings, int Traces, int TraceBytes, ShotKey First, ShotKey Last)
{
    /// <summary>It is not public, and so is not stored.</summary>
    internal EntryHeader Entry { get; init; }
}
