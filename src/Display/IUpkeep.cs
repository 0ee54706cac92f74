using Field.Realtime.Engine;

namespace Field.Display;

/// <summary>
/// What a crew needs through a season beyond the line in hand. Its reports go to the page as JSON. A <c>BadInputException</c> says
/// why something was refused.
/// </summary>
internal interface IUpkeep
{
    object SetupReport();

    /// <summary>Checks, keeps and journals a change, with which the box then opens its line again.</summary>
    Task ChangeSetupAsync(SetupChange change);

    /// <summary>The files on sticks that may be a plan or velocities. A browser can choose among these and name no other.</summary>
    string[] StickFiles();

    object BoardReport();

    Task ShutDownAsync();

    Task SetClockAsync(DateTimeOffset now);

    Task<object> LinesReportAsync();

    /// <summary>Opens a finished line for <see cref="Opened"/>, in place of any other.</summary>
    Task OpenLineAsync(string name);

    ILineView? Opened(string name);

    /// <summary>Gives the folder that it wrote, as do the next two.</summary>
    Task<string> ExportLineAsync(string name, string target);

    Task<string> CopyLineAsync(string name, string target);

    Task<string> SaveProductionAsync(string target);

    Task RemoveLineAsync(string name);
}

/// <summary>A part that is null stays as it is. One that is empty gives way to the settings file again.</summary>
/// <param name="Values">As typed, by their keys in the settings file.</param>
internal sealed record SetupChange(
    Dictionary<string, string>? Values = null, SetupFile[]? Plan = null, SetupFile[]? Velocities = null);

/// <summary>An upload, or with no content one of <see cref="IUpkeep.StickFiles"/>.</summary>
internal sealed record SetupFile(string Name, byte[]? Content = null);
