using System.CommandLine;
using Field.Acquisition;
using Field.Appliance.Collecting;

namespace Field.Appliance.Commands;

internal static class CollectCommand
{
    public static Command Create()
    {
        Option<string> output = new("--out") { Description = "The folder for all crews.", HelpName = "DIR", Required = true };
        Command command = new("collect", "At the office: write what the boxes publish, a folder a crew and line.") { output };
        command.RunUntilStopped(async (parse, cancel) =>
        {
            if (parse.GetValue(output) is "" || parse.ConfigPath is not { Length: > 0 } path)
                throw new UsageException("It needs a folder for --out, and a file for --config that names the broker under [link].");
            if (parse.Settings.Link is not { Broker: not null } link)
                throw new BadInputException(path, "it names no broker under [link]");
            if (link is { PasswordFile: not null, User: null, Crew: null })
                throw new BadInputException(path, "password_file needs a user under [link]");
            string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(parse.GetRequiredValue(output)));
            parse.Out.WriteLine($"Page: {Path.Combine(root, "index.html")}");
            await new Collector(link, root, parse.Log).RunAsync(cancel);
        });
        return command;
    }
}
