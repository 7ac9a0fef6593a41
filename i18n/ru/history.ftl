history-title = История записи
history-operator = Оператор
history-what = Параметр или команда
history-old = Было
history-new = Стало
history-outcome = Исход
history-command = Команда «{ $name }»
history-raw = Произвольный запрос
history-none = Записей нет.
outcome-done = выполнено
outcome-refused = отказ (код { $code })
outcome-not-done = не выполнено
outcome-unknown = неизвестен
backup-before-write = перед записью
backup-before-others = до постороннего изменения
backup-unknown = Копии настроек «{ $number }» нет. Их список выводит history --snapshots.
foreign-change = После { $since } кто-то изменил в приборе { $count } { $count ->
        [one] настройку
        [few] настройки
       *[other] настроек
    }.
foreign-maybe-ours = Причиной может быть и команда, отправленная из этой программы.
stored-none = Данных такого прибора в базе нет. Сначала скачайте его архив.
stored-several = Подходит несколько приборов. Выберите один: { $choices }
collect-place = { $place }, адрес { $unit }
collect-summary = Полностью опрошено приборов: { $done } из { $all }. Новых записей: { $new }.
collect-empty = В проекте нет приборов.
history-deeds = Записи и команды
history-backups = Копии настроек
history-all-devices = Все приборы
history-only-failed = Только неудачные
history-none-next = Здесь появится каждая запись в прибор и каждая команда, отправленные из этой программы.
history-none-narrowed = Измените поиск, период или отбор.
backups-none = Копий пока нет
backups-none-next = Копия настроек сохраняется сама перед первой записью в прибор. Сохранить их в файл можно в меню «Прибор».
backup-compare = Сравнить
backup-restore = Восстановить…
backup-to-file = В файл…
backup-connect = Сначала подключите этот прибор.
collect-title = Сбор архивов
collect-not-connected = Прибор не подключён. Подключите его в списке слева и повторите.
