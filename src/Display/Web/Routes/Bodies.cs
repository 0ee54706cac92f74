namespace Field.Display.Web.Routes;

internal sealed record EmptyBody;

internal sealed record LineBody(string Name);

internal sealed record TargetBody(string Target);

internal sealed record AcknowledgeBody(int? Alert = null, int? News = null);

internal sealed record ShelveBody(int Alert, double Minutes, int? News = null);

internal sealed record NoteBody(string Text, int? Alert = null, int? Shot = null);

internal sealed record WaiveBody(string Key, string? Text);

internal sealed record RejectBody(int Shot, bool Rejected, int? Channel = null);

internal sealed record ChooseBody(int? Model);

internal sealed record RefineBody(string Method, string? Start = null);

internal sealed record ClockBody(DateTimeOffset Time);

internal sealed record CopyBody(string Name, string Target);
