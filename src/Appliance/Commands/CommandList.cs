using System.CommandLine;

namespace Field.Appliance.Commands;

/// <summary>
/// Every command, in the order of the help. A command is a static class with a <c>Create</c> method. Its action writes to
/// <c>parse.Out</c> and <c>parse.Log</c>, and refuses by throwing a <c>BadInputException</c> or a <c>UsageException</c>.
/// </summary>
internal static class CommandList
{
    private static readonly (string Name, Func<Command> Create)[] Entries =
    [
        ("demo", DemoCommand.Create),
        ("run", RunCommand.Create),
        ("service", ServiceCommand.Create),
        ("replay", ReplayCommand.Create),
        ("status", StatusCommand.Create),
        ("history", HistoryCommand.Create),
        ("correct", CorrectCommand.Create),
        ("export", ExportCommand.Create),
        ("collect", CollectCommand.Create),
        ("refine", RefineCommand.Create),
        ("semblance", SemblanceCommand.Create),
        ("correlate", CorrelateCommand.Create),
        ("simulate", SimulateCommand.Create),
        ("inspect", InspectCommand.Create),
        ("send", SendCommand.Create),
        ("doctor", DoctorCommand.Create),
        ("list-settings", ListSettingsCommand.Create),
        ("check-saved", CheckSavedCommand.Create),
    ];

    /// <summary>The named command alone, since building them all takes much of a short run; for any other word, all.</summary>
    public static Command[] Create(string? name) =>
        Array.Find(Entries, entry => entry.Name == name) is { Name: not null } named
            ? [named.Create()]
            : Array.ConvertAll(Entries, entry => entry.Create());
}
