namespace Field.Display;

internal sealed record SetupReport(IEnumerable<SetupField> Fields, IEnumerable<string> Plan, string? Velocities, bool IsPending);

internal sealed record SetupField(string Group, string Key, string Label, IEnumerable<string>? Choices, string? Value, string? Otherwise);

internal sealed record BoardReport(
    string Name, IEnumerable<NamedState> Ports, IEnumerable<NamedState> DropBoxes, DateTimeOffset Time, string? Supply, bool IsInstalled);

internal sealed record NamedState(string Name, string State);

internal sealed record LinesReport(
    string? Doing, string? Fault, ImmutableArray<string> Targets, bool RemovesRecords, IEnumerable<ListedLine> Lines,
    IEnumerable<ListedDay> Days);

internal sealed record ListedLine(
    string Name, string Verdict, int? PlannedShots, string? MovedTo, int Shots, bool IsCurrent, long? Bytes, string? VerifiedCopy,
    string? CopyAccount);

internal sealed record ListedDay(string Line, string Day, int Shots, int Unusable, long Traces);
