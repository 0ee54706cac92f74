using System.Text.Json;

namespace Field.Appliance.Collecting;

/// <summary>What the office's pages show of a crew's status.</summary>
internal sealed record CrewStatus(string? Line, int Shots, int? PlannedShots, DateTime? SentAt, OpenAlert?[]? OpenAlerts, WorkLeft?[]? ToDo)
{
    /// <summary>Null from an older box, which counts only records.</summary>
    public int? StationsShot { get; init; }

    public int? PlannedStations { get; init; }

    public string Progress => $"{StationsShot ?? Shots}{((PlannedStations ?? PlannedShots) is { } planned ? $" of {planned}" : "")}";

    public static CrewStatus Parse(byte[] json) =>
        JsonSerializer.Deserialize(json, ReceivedJson.Default.CrewStatus) ?? throw new JsonException();

    /// <summary>Those that hold before those that have ended, then by severity, and then those that nobody has seen.</summary>
    public OpenAlert[] WorstFirst() => [.. (OpenAlerts ?? []).OfType<OpenAlert>()
        .OrderByDescending(alert => (!alert.HasEnded, alert.IsAlarm, alert.Severity == "warning", alert.State == "raised"))];
}

internal sealed record OpenAlert(string? Severity, string? State, string? Message)
{
    /// <summary>It stays open until the crew has acknowledged it.</summary>
    public bool HasEnded => State == "returned";

    public bool IsAlarm => Severity == "alarm";
}

internal sealed record WorkLeft(string? Message);
