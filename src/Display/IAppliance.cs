using Field.Realtime.Engine;

namespace Field.Display;

/// <summary>The running box, as the screen and the lamps see it. Any thread may call it.</summary>
internal interface IAppliance
{
    /// <summary>The line being shot. It is another object once the next line has been started.</summary>
    ILineView Line { get; }

    /// <summary>Null in a box that was started by hand, whose user has a shell.</summary>
    IUpkeep? Upkeep => null;

    /// <summary>The very text that <c>fieldqc status --json</c> prints.</summary>
    string StatusJson();

    ApplianceFacts Facts();

    /// <summary>Exports into a new folder under one of <see cref="ApplianceFacts.ExportTargets"/>, and gives that folder.</summary>
    Task<string> ExportAsync(string target, CancellationToken cancel);

    /// <summary>Closes this line and opens a new job beside it. A <c>BadInputException</c> says why it was refused.</summary>
    Task StartNextLineAsync(string name, CancellationToken cancel);
}

/// <summary>What the box knows of itself. Null means that this machine does not say.</summary>
internal sealed record ApplianceFacts
{
    public string Version { get; init; } = "";

    public string JobFolder { get; init; } = "";

    /// <summary>Where shots are awaited, each worded to follow "from": "the folder /srv/shots", "TCP port 5000".</summary>
    public ImmutableArray<string> Intakes { get; init; } = [];

    public long? DiskFreeBytes { get; init; }

    public long? DiskTotalBytes { get; init; }

    public double? TemperatureCelsius { get; init; }

    /// <summary>The share of recent time that the shots have left free; null where none has come lately.</summary>
    public double? HeadroomPercent { get; init; }

    /// <summary>Folders that an export may go to now, such as a USB stick. A browser can choose among these and name no other.</summary>
    public ImmutableArray<string> ExportTargets { get; init; } = [];

    public bool CanStartNextLine { get; init; }

    public bool HasUpkeep { get; init; }

    /// <summary>The state and the backlog of the link to the office, in sentences.</summary>
    public string? Link { get; init; }
}
