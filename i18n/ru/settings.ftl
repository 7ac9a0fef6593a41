settings-other-model = Это настройки прибора «{ $given }», а нужны настройки прибора «{ $needed }». Ничего не записано. Выберите другой файл.
settings-firmware = ПО { $firmware }
settings-equal = Различий нет.
settings-differences = { $count } { $count ->
        [one] различие
        [few] различия
       *[other] различий
    }.
settings-note = Примечание
settings-parameter = Параметр
settings-value = Значение
settings-unit = Ед. изм.
settings-none = У этого прибора нет настроек, которые можно прочитать.
settings-has-passwords = В файле есть пароли открытым текстом. Храните его соответственно.
settings-simulated = Эти настройки сняты с имитатора, а не с настоящего прибора.
misfit-unknown = у этой модели нет такой настройки
misfit-not-fitted = нет в этом исполнении или версии ПО
misfit-read-only = отличается, но доступен только для чтения
misfit-not-in-file = нет в файле, останется прежним
misfit-unsuited = значение не подходит этой версии прибора: { $why }
misfit-invalid = в файле недопустимое значение: { $why }
load-summary = К записи: { $changes }. Уже совпадает: { $same }. Относится к самому прибору: { $own }. Не применимо: { $unloaded }.
load-own-left = Не записывается без --with { $id }: { $change }
load-invalid = В файле есть недопустимые значения, поэтому ничего не записано. Исправьте их или добавьте --skip-invalid.
load-not-in-file = Параметра «{ $id }» нет в файле.
load-failed-ask = Записано не всё. Повторить (r), вернуть прежние значения (u) или оставить как есть (Enter)?
load-failed-hint = Чтобы повторить, выполните ту же команду. Чтобы вернуть прежние значения: settings load snapshot:{ $number }
load-undone = Загрузка не удалась, прежние значения возвращены.
load-some-failed = Загружено не во все приборы: { $done } из { $all }.
load-unit = Адрес { $unit }
load-done = Записано параметров: { $count }.
